"""Characteristic polynomials, their named coefficients, and eigenvalues."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations, islice

import numpy as np

from verify.drafting.manuscript.context import Context
from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.glossary import NUMBER, head_of, tree_of
from verify.drafting.manuscript.matrices import ALIKE, is_matrix, is_shifted, orders
from verify.drafting.manuscript.probe import Array, Probe, agree, likeness, same
from verify.drafting.manuscript.statements import name_of
from verify.drafting.manuscript.symbols import point_in
from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.notation.names import Name
from verify.notation.printing import name_latex
from verify.notation.tree import Node

SPECTRAL = r"characteristic|eigen|latent|routh|jacobian"
VARIABLES = (
    "lambda",
    "x",
    "X",
    "s",
    "z",
    "xi",
    "kappa",
    "eta",
    "omega",
    "psi",
    "chi",
    "Lambda",
    "tau",
    "zeta",
    "m",
    "r",
    "y",
)
ON_THE_AXIS = r"imaginary|hopf|\bshift|change of variable|derivative|differentiat"
GENERATION = re.compile(r"[Nn]ext.[Gg]eneration|V\}?\s*\^\s*\{?\s*-|spectral radius|NGM")
LISTING = r"((eigen ?values?|roots) (of [^.]{0,40})?(is|are)\b|\bhas (the |\w+ )?eigen ?values)[\W_]*(and[\W_]*)?$"
MAX_DEGREE = 12
UNLIKE = "it is not much like the model's characteristic polynomial, so it may be another one. Confirm with `sure`"


@dataclass(frozen=True)
class Match:
    """The block of a Jacobian that a polynomial is most like. `rows` is None for eigenvalues that form no block."""

    score: float
    rows: list[str] | None
    true: Array


def _points(context: Context) -> list[str | None]:
    """The points that may be meant, the likeliest first."""
    last = context.recall("jacobian")
    recent = [last["at"]] if last and last["at"] and context.statement.offset - last["offset"] < 2500 else []
    polynomial = context.recall("polynomial")
    if (
        polynomial
        and 0 < context.statement.offset - polynomial["offset"] < 300
        and (not last or last["offset"] < polynomial["offset"])
    ):
        recent = [polynomial["at"], *recent]
    recent = recent or [point_in(context.lead)]
    return list(
        dict.fromkeys(
            filter(
                None, [context.labelled_point(_label(context)), *recent, context.worded_point, DISEASE_FREE, ENDEMIC]
            )
        )
    )


def _label(context: Context) -> str:
    first = context.statement.sides[0]
    return (
        first
        if re.search(r"(?<![A-Za-z])J|\\det|\\text\{det", first) and not is_matrix(first) and "vmatrix" not in first
        else ""
    )


def _is_spectral(context: Context) -> bool:
    words = context.document.before(context.statement.offset)
    return bool(re.search(SPECTRAL, words, re.IGNORECASE) or _label(context))


def _variable(context: Context, tree: Node) -> str | None:
    free = [x for x in tree.names if x in VARIABLES and x not in context.model.vocabulary.names]
    # The force of infection often has the same letter.
    if not free and "lambda" in tree.names and "lambda" in context.model.define and _is_spectral(context):
        return "lambda"
    free = [
        x
        for x in free
        if x == "lambda" or not any(not one.is_number for one in context.glossary.candidates(x, context.statement))
    ]
    return min(free, key=VARIABLES.index, default=None)


def _coefficients(probe: Probe | None, tree: Node, variable: str) -> Array | None:
    """Those of a polynomial, highest power first, from its values at Chebyshev points."""
    nodes = np.cos(np.pi * (np.arange(MAX_DEGREE + 2) + 0.5) / (MAX_DEGREE + 2))
    values = [probe.moved({variable: float(x)})(tree) for x in nodes] if probe else [None]
    if not all(isinstance(value, float) for value in values):
        return None
    found = np.linalg.solve(np.vander(nodes), np.array(values))
    significant = np.abs(found) > 1e-9 * np.abs(found).max()
    return found[np.argmax(significant) :] if significant.any() and not significant[0] else None


def _likeness(monic: Array, roots: Array) -> float:
    """The share of the coefficients that agree, or of the roots if that is larger."""
    vanishing = np.abs(np.polyval(monic, roots)) < 1e-7 * np.polyval(np.abs(monic), np.abs(roots))
    agreeing = agree(monic[1:], np.poly(roots).real[1:])
    distinct = len(set(np.round(roots[vanishing], 6)))
    return 1.0 if agreeing.all() else min(0.99, float(max(agreeing.mean(), distinct / len(roots))))


def _match(context: Context, monic: Array) -> Match | None:
    model, whole, degree = context.model, context.model.jacobian(context.at), len(monic) - 1
    if whole is None or not 0 < degree <= len(whole):
        return None
    last, spectrum = context.recall("jacobian"), np.linalg.eigvals(whole)
    found: list[tuple[list[str] | None, Array]] = []
    for rows in orders(model, degree, [last["rows"]] if last else [], shuffled=False):
        roots = np.linalg.eigvals(model.block(whole, rows))
        if all(np.abs(spectrum - root).min() < 1e-4 for root in roots) or (last and rows == last["rows"]):
            found.append((rows, roots))
    found += [(None, np.array(roots)) for roots in islice(combinations(spectrum, degree), 100)]
    return max(
        (Match(_likeness(monic, roots), rows, np.poly(roots).real) for rows, roots in found), key=lambda m: m.score
    )


def polynomials(context: Context) -> Iterator[Finding]:
    sides = context.statement.equal
    head = head_of(sides[0])
    stated = len(sides) > 1 and (
        "0" in sides or bool(_label(context)) or bool(head and len(head[1]) == 1) or "\\lambda" in sides[0]
    )
    shifted = is_matrix(sides[-1]) and is_shifted(context, sides[-1])
    if not (stated or shifted or (context.says("characteristic") and not head)):
        return
    for k, side in enumerate(sides):
        tex = (
            re.sub(r"\\begin\{([pb]?matrix)\}(.*)\\end\{\1\}", r"\\begin{vmatrix}\2\\end{vmatrix}", side)
            if ("0" in sides or shifted) and re.fullmatch(r"\\begin\{[pb]?matrix.*matrix\}", side)
            else side
        )
        tree = tree_of(tex, context.vocabulary) if not head_of(side) and not (k == 0 and _label(context)) else None
        if tree and (variable := _variable(context, tree)):
            yield from _polynomial(context, tex, tree, variable, k)


def _polynomial(context: Context, tex: str, tree: Node, variable: str, side: int) -> Iterator[Finding]:
    readings, points = [], _points(context)
    for at in points:
        own = context.fresh(at, variable)
        own.read(tex)
        printed = _coefficients(own.probe(), tree, variable)
        if at == DISEASE_FREE and own.needs_infection and at != points[0]:
            continue
        if printed is not None and (match := _match(own, printed / printed[0])):
            readings.append((_by_entries(own, tree, variable, match), own))
            if match.score == 1:
                break
    if not readings:
        return
    match, own = max(readings, key=lambda reading: reading[0].score)
    if (
        not own.names & own.model.vocabulary.names
        or not (_is_spectral(context) or match.score >= ALIKE)
        or (match.score < 1 and (len(match.true) == 2 or _is_of_generation_matrix(context, tex, variable)))
    ):
        return
    named = [finding for factor in _factors(tree) for finding in _named_coefficients(own, factor, variable)]
    yield from named
    if match.rows and all(finding.fits for finding in named):
        finding = own.finding(
            "charpoly", f"${tex}$", match.score == 1, side, **_keys(own, match, variable), label=_label(context)
        )
        finding.doubts += _doubts(own, match)
        finding.notes["polynomial"] = {"variable": variable, "at": own.at, "offset": context.statement.offset}
        renamed = (earlier := context.recall("polynomial")) and earlier["variable"] != variable
        if match.score < 1 and (renamed or context.says(ON_THE_AXIS)):
            finding.doubts.append(f"is ${name_latex(variable)}$ the eigenvalue itself? Confirm with `sure`")
        if match.score < 1 and not ("0" in context.statement.equal or _label(context) or context.says("polynomial")):
            finding.doubts.append("is this the whole characteristic polynomial? Confirm with `sure`")
        yield finding


def _is_of_generation_matrix(context: Context, tex: str, variable: str) -> bool:
    """Whether a polynomial has the spectral radius of FV^-1 as a root, or is said to be of that matrix."""
    own, radius = context.fresh(DISEASE_FREE, variable), context.model.radius
    if (tree := own.read(tex)) is None or radius is None:
        return False
    printed = _coefficients(own.probe(), tree, variable)
    rooted = printed is not None and any(same(root.real, radius) for root in np.roots(printed))
    return rooted or bool(GENERATION.search(context.statement.sides[0]))


def _is_generation_eigenvalue(context: Context, tex: str) -> bool:
    own, radius = context.fresh(DISEASE_FREE), context.model.radius
    tree = own.read(tex)
    return tree is not None and radius is not None and (own.equals(tree, radius) or own.equals(tree, -radius))


def _by_entries(context: Context, tree: Node, variable: str, match: Match) -> Match:
    """One wrong entry of a determinant spoils most coefficients, so its entries show better what is meant."""
    matrix, probe = next((node for node in tree.walk() if node.shape == "matrix"), None), context.probe()
    printed = probe.moved({variable: 0.0})(matrix) if probe else None
    whole = context.model.jacobian(context.at)
    if printed is None or whole is None or not match.rows or printed.shape != (len(match.rows),) * 2:
        return match
    score = max(likeness(sign * printed, context.model.block(whole, match.rows)) for sign in (1, -1))
    return replace(match, score=max(match.score, min(score, 0.99)))


def _keys(context: Context, match: Match, variable: str) -> dict[str, object]:
    return {
        "order": match.rows if match.rows != context.model.states else None,
        "variable": variable if variable != "lambda" else None,
    }


def _doubts(context: Context, match: Match) -> list[str]:
    last, degree = context.recall("jacobian"), len(match.true) - 1
    if match.score == 1:
        return []
    if last and not last["clear"] and last["at"] in (context.at, None):
        return ["it follows from a Jacobian that is in doubt. Settle that first"]
    if context.says(r"next.generation") or (
        context.model.totals and degree < len(context.model.states) and context.at == ENDEMIC and match.score < ALIKE
    ):
        return [UNLIKE]
    return [UNLIKE] * (match.score < (ALIKE if degree > 3 else 1 / 3))


def _factors(tree: Node) -> list[Node]:
    node = tree.bare
    if node.shape in ("product", "signed"):
        return [factor for kid in node.children for factor in _factors(kid)]
    return [node] * (node.shape == "sum")


def _named_coefficients(context: Context, tree: Node, variable: str) -> Iterator[Finding]:
    """In x^2 + ax + b, the formulas for a and b are claims, each at its own line."""
    probe = context.probe()
    printed = _coefficients(probe, tree, variable)
    if probe is None or printed is None or len(printed) < 3 or not same(abs(printed[0]), 1.0):
        return
    match = _match(context, printed / printed[0])
    for name in tree.names if match and match.rows else ():
        source = context.define[name].source if name in context.define else None
        nudged = (
            _coefficients(probe.moved({name: (probe(Node("name", name)) or 0) + 1}), tree, variable) if source else None
        )
        if match is None or source is None or nudged is None or len(nudged) != len(printed):
            continue
        changed = np.flatnonzero(~agree(nudged, printed))
        if len(changed) != 1 or not changed[0] or not same((nudged - printed)[changed[0]], printed[0]):
            continue
        for k, side in enumerate(source.equal):
            own = replace(context, statement=source)
            if name_of(side) != name and (body := own.read(side)):
                fits = own.equals(body, match.true[changed[0]])
                keys = _keys(context, match, "lambda") | {
                    "power": int(len(printed) - 1 - changed[0]),
                    "label": name_latex(name),
                }
                finding = own.finding("charpoly", f"${side}$", fits, k, **keys)
                finding.used.add(context.statement)
                finding.doubts += [] if fits else _doubts(context, replace(match, score=min(match.score, 0.99)))
                finding.doubts += [doubt for doubt in context.doubts if f"${name_latex(name)}$" in doubt]
                yield finding


def eigenvalues(context: Context) -> Iterator[Finding]:
    sides, last = context.statement.equal, context.recall("jacobian")
    name = name_of(sides[0]) or ""
    indexed = Name.of(name).base in VARIABLES and Name.of(name).subscript.replace("_", "").isdigit()
    named = len(sides) > 1 and (indexed or name == "lambda") and name not in context.model.vocabulary.names
    listed = not name and context.says(LISTING)
    if (not last or context.statement.offset - last["offset"] > 2500) and context.says("jacobian"):
        at = point_in(context.lead)  # of a Jacobian that is spoken of, and not printed
        last = at and {"at": at, "clear": True, "offset": context.statement.offset - len(context.lead)}
    worded = re.search("eigen|roots", context.document.before(context.statement.offset, 300), re.IGNORECASE)
    if not last or not worded or not (named or listed) or context.statement.offset - last["offset"] > 2500:
        return
    points = _points(context)
    for k, side in enumerate(sides):
        if (named and Name.of(name_of(side) or "").base == Name.of(name).base) or (listed and k):
            continue
        readings = []
        for at in points:
            own = context.fresh(at)
            tree, whole = own.read(side), context.model.jacobian(at)
            if tree and whole is not None and isinstance(own.value(tree), float):
                roots = np.linalg.eigvals(whole)
                alike = [root for root in roots if own.equals(tree, root.real)]
                readings.append((any(abs(root.imag) < 1e-4 for root in alike), bool(alike), own))
        if readings:
            likely = [one for one in readings if one[2].at in points[: 1 if last["at"] else 2]]
            fits, _, own = max(likely or readings, key=lambda reading: reading[0])
            if not fits and _is_generation_eigenvalue(context, side):
                continue
            finding = own.finding("eigenvalues", [f"${side}$"], fits, k, label=sides[0] if named else None)
            clear = (
                named
                and not any(alike for _, alike, _ in readings)
                and not NUMBER.fullmatch(side)
                and not context.says(r"\b(suppose|let|assume)\b")
                and not re.search(
                    r"eigen ?values? of[^.$J]{0,30}\$[^$J]*\$", context.document.spelled_out(context.lead)
                )
                and last["clear"]
                and own.at == (last["at"] or point_in(context.lead)) == points[0]
                and not _after_generation_matrix(context, last["offset"])
            )
            finding.doubts += ["is this an eigenvalue of the Jacobian at this point? Confirm with `sure`"] * (
                not fits and not clear
            )
            yield finding


def _after_generation_matrix(context: Context, since: int) -> bool:
    document, offset = context.document, context.statement.offset
    words = " ".join([document.prose[since:offset], *(one.tex for one in document.formulas_in(since + 1, offset))])
    return bool(GENERATION.search(words) or "approximat" in words)
