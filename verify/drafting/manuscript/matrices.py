"""Printed matrices: F, V and their products, and Jacobians. The order of their rows is found by likeness."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, islice, permutations

import numpy as np

from verify.drafting.manuscript.context import Context
from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.glossary import head_of
from verify.drafting.manuscript.models import DraftModel
from verify.drafting.manuscript.probe import Array, agree, likeness, same
from verify.drafting.manuscript.reproduction import is_basic
from verify.drafting.manuscript.statements import name_of
from verify.drafting.manuscript.symbols import point_in
from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.notation.printing import to_plain
from verify.notation.tree import Node

ALIKE = 0.5  # of the entries; a matrix that agrees in fewer is taken to be another one
MAX_ORDERS = 150
FONTS = re.compile(
    r"\\(math[a-z]+|boldsymbol|bm|bf|cal|text[a-z]*|cdot|times)|_\s*(\{[^{}]*\}|\w)|\([^()]*\)$|[\s{}.*]"
)
ROLES = {"F": "F", "V": "V", "V^-1": "V^-1", "FV^-1": "FV^-1", "DF": "F", "DV": "V", "JF": "F", "JV": "V"}
# The same as transmissions and transitions, whose sum is the Jacobian.
TRANSITIONS = {"T": "F", r"\Sigma": "V", r"\Sigma^-1": "V^-1", r"-\Sigma^-1": "V^-1", r"-T\Sigma^-1": "FV^-1"}
ALTERED = (
    r"\b(row|column)[ -](op|red|trans)|elementary|echelon|triangular form|gauss|comparison|majori[sz]"
    r"|(similar|equivalent|transformed|reduced) (to|into)|diagonali[sz]|normal form|sign pattern"
)
UNLIKE = "it is not much like the model's {}, so it may be another matrix. Confirm with `sure`"


def is_matrix(tex: str) -> bool:
    return bool(re.search(r"\\begin\{[pbB]?matrix|\\begin\{smallmatrix", tex))


def is_shifted(context: Context, tex: str) -> bool:
    """Whether a matrix is one like J - xI: a name of no meaning stands all along its diagonal, and nowhere else."""
    own = context.fresh()
    tree = own.read(tex)
    rows = tree.bare.children if tree and tree.bare.shape == "matrix" else ()
    cells = [(i == j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row.children)]
    names = [*own.unknown, *["lambda"] * bool(re.search(r"\\lambda ?\{?I", str(context.statement)))]
    return any(cells and all(on == (x in cell.names) for on, cell in cells) for x in names)


def orders(model: DraftModel, size: int, first: Sequence[Sequence[str]] = (), shuffled: bool = True) -> list[list[str]]:
    """The lists of states that a matrix of this size may run over, the likelier first."""
    states, infected = model.states, model.infected
    others = [x for x in states if x not in infected]
    usual = [*first, states, *model.subsystems[::-1], infected, states[:size]]
    if size > len(infected):
        for extra in islice(combinations(others[::-1], size - len(infected)), 30):
            usual += [[x for x in states if x in (*infected, *extra)], [*infected, *extra[::-1]]]
    else:
        usual += islice(combinations(infected, size), 30)
    usual += islice(combinations(states, size), 40)
    found = [tuple(order) for order in usual if len(order) == size]
    if shuffled:
        found += [other for order in found[:2] for other in islice(permutations(order), MAX_ORDERS)]
    return [list(order) for order in dict.fromkeys(found)]


def by_diagonal(model: DraftModel, printed: Array, whole: Array) -> list[list[str]]:
    """The order that the diagonal shows, if it shows one."""
    order: list[str] = []
    for value in np.diag(printed):
        alike = [
            x for x, entry in zip(model.states, np.diag(whole), strict=True) if agree(entry, value) and x not in order
        ]
        order += sorted(alike, key=lambda x: x not in model.infected)[:1] or [""]
    rest = iter(x for x in (*model.infected, *model.states) if x not in order)
    order = [x or next(rest, "") for x in order]
    return [order] * (all(order) and len(set(order)) == len(order))


def matrices(context: Context) -> Iterator[Finding]:
    sides = context.statement.equal
    label = sides[0] if not is_matrix(sides[0]) else ""
    names = [FONTS.sub("", side) for side in sides if not is_matrix(side)]
    role = next((ROLES[name] for name in names if name in ROLES), None)
    if not role and names and "Sigma" in context.glossary.entries:
        role = TRANSITIONS.get(names[0])
    role = role or ("FV^-1" if is_basic(name_of(label) or "") else None)
    if not role and (names[:1] in ([], ["K"], ["G"], ["NGM"]) or context.says("next.generation matrix (is|as)")):
        role = _worded_role(context)
    for k, side in enumerate(sides):
        if not is_matrix(side) or "partial" in side:
            continue
        if role and names[:1] in ([r"\Sigma"], [r"\Sigma^-1"]):
            yield from _generation(context.fresh(DISEASE_FREE), f"-{side}", role, k, f"-{label}")
        elif role:
            yield from _split_terms(context.fresh(), side, role, k) or _generation(
                context.fresh(DISEASE_FREE), side, role, k, label
            )
        else:
            yield from _jacobian(context, side, k, label)


def _worded_role(context: Context) -> str | None:
    lead = FONTS.sub("", context.document.spelled_out(context.lead))
    named = re.findall(r"\$(FV\^-1|V\^-1|F|V)\$(?:is|as|by|givenby|matrixis)\W*$", lead)
    if context.says(r"next.generation") and not context.says("jacobian"):
        return named[0] if named else "FV^-1"
    return named[0] if named else "V^-1" if context.says(r"\binverse of\b") and context.recall("V") else None


def _split_terms(context: Context, tex: str, role: str, side: int) -> list[Finding]:
    """The vectors of new infections and of transfers: their difference is the right side of each equation."""
    tree, model = context.read(tex), context.model
    entries = _column(tree) if tree else []
    if not entries or role != "V":
        return []
    for other in context.glossary.candidates("F", context.statement)[:3]:
        gains = _column(context.fresh().read(other.bodies[0]))
        if len(gains) == len(entries):
            context.read(other.bodies[0])
            rates = [Node("sum", "", (f, Node("signed", "-", (v,)))) for f, v in zip(gains, entries, strict=True)]
            values = [context.value(rate) for rate in rates]
            true = {x: context.value(rate) for x, rate in model.rates.items()}

            def matches(order: list[str], values: list[float] = values, true: dict[str, float] = true) -> list[bool]:
                return [same(value, true[x]) for value, x in zip(values, order, strict=True)]

            order = max(orders(model, len(rates)), key=lambda order: sum(matches(order)), default=None)
            found = []
            for x, rate, fits in zip(order, rates, matches(order), strict=True) if order else ():
                statement = f"the row of $\\mathcal{{F}} - \\mathcal{{V}}$ for {x} is its derivative"
                found.append(context.finding("derivative", to_plain(rate), fits, side, of=x, statement=statement))
                found[-1].used.add(other.statement)
                linear = set(filter(model.depends_on_states, model.rates[x].names)) <= set(model.infected)
                if not fits and not (linear and order and sum(matches(order)) == len(order) - 1):
                    found[-1].doubts.append("the rows may be linearised, or in another order. Confirm with `sure`")
            return found
    return []


def _column(tree: Node | None) -> list[Node]:
    rows = tree.bare.children if tree and tree.bare.shape == "matrix" else ()
    return [row.children[0] for row in rows if len(row.children) == 1]


def _square(context: Context, tree: Node | None) -> Array | None:
    value = context.value(tree)
    return value if isinstance(value, np.ndarray) and value.shape[0] == value.shape[1] > 1 else None


def _best(
    printed: Array, choices: list[list[str]], true: Callable[[list[str], list[str]], Array | None], crossed: bool
) -> tuple[float, list[str], list[str]]:
    best: tuple[float, list[str], list[str]] = (-1, [], [])
    for rows in choices:
        for columns in [rows, *[rows[::-1]] * crossed]:
            target = true(rows, columns)
            score = -1 if target is None else likeness(printed, target)
            # Another order than the usual one must explain clearly more.
            if score > best[0] + 0.2 * (best[0] >= ALIKE and score < 1):
                best = score, rows, columns
        if best[0] == 1:
            break
    return best


def _generation(context: Context, tex: str, role: str, side: int, label: str) -> Iterator[Finding]:
    model, printed = context.model, _square(context, context.read(tex))
    if printed is None or (split := model.split) is None or not context.names.isdisjoint(model.infected):
        return
    # F - V is the Jacobian under every split, so the two are placed together.
    partner = _partner(context, role, printed.shape) if role in ("F", "V") else None
    shown = {role: printed} | ({} if partner is None else {"F" if role == "V" else "V": partner})

    def true(rows: list[str], columns: list[str]) -> Array | None:
        f, v = (model.block(matrix, rows, columns) for matrix in split)
        inverse = model.generic.attempt(lambda: np.linalg.inv(v)) if "^" in role else v
        if inverse is None:
            return None
        known = {"F": f, "V": v, "V^-1": inverse, "FV^-1": f @ inverse}
        return np.stack([known[key] for key in shown])

    earlier = {key: note for key in ("F", "V") if (note := context.recall(key)) and len(note["rows"]) == len(printed)}
    likely = [note["rows"] for note in earlier.values()]
    hinted = by_diagonal(model, shown["V"], split[1]) if "V" in shown else []
    choices = orders(model, len(printed), likely) + hinted
    score, rows, columns = _best(np.stack(list(shown.values())), choices, true, len(printed) == 2)
    if not rows or (targets := true(rows, columns)) is None:
        return
    fits = same(printed, target := targets[0])
    finding = context.finding("next-generation", f"${tex}$", fits, side, of=role, label=label)
    finding.notes[role] = {"rows": rows, "value": printed, "fits": fits or bool(earlier.get(role, {}).get("fits"))}
    down, across = {"V^-1": (columns, rows), "FV^-1": (rows, rows)}.get(role, (rows, columns))
    finding.keys |= {"order": down if down != model.infected else None, "columns": across if across != down else None}
    finding.keys["at"] = DISEASE_FREE if context.names & model.equations.keys() else None
    pair = {key: note["value"] for key, note in earlier.items()} | shown
    f, v = (model.block(matrix, rows, columns) for matrix in split)
    consistent = {"F", "V"} <= pair.keys() and any(same(pair["F"] - sign * pair["V"], f - v) for sign in (1, -1))
    if not fits and ((consistent and not (same(pair["F"], f) and same(pair["V"], v))) or same(printed, -target)):
        finding.fits = None
        finding.doubts.append("the paper splits the model in its own way. Give `new_infections` in the draft")
    elif not fits and (same(printed.T, target) or not set(model.infected) <= set(rows)):
        finding.doubts.append("it may be transposed, or run over other states. Confirm with `sure`")
    elif not fits and (context.says(ALTERED) or finding.notes[role]["fits"]):
        finding.doubts.append(f"is it a bound on {role}, or {role} in another form? Confirm with `sure`")
    elif not fits and score < ALIKE and not (label and rows in likely):
        finding.doubts.append(UNLIKE.format(role))
    yield finding


def _partner(context: Context, role: str, shape: tuple[int, ...]) -> Array | None:
    """The V that goes with an F, or the F with a V."""
    head = head_of(context.statement.sides[0])
    name = head[0].replace(role, "VF"[role == "V"], 1) if head else ""
    near = sorted(
        context.glossary.candidates(name, context.statement),
        key=lambda one: abs(one.statement.rank - context.statement.rank),
    )
    for one in near[:3]:
        other = context.fresh(DISEASE_FREE)
        value = _square(other, other.read(next((body for body in one.bodies[::-1] if is_matrix(body)), "")))
        if value is not None and value.shape == shape:
            return value
    return None


def _jacobian(context: Context, tex: str, side: int, label: str) -> Iterator[Finding]:
    model = context.model
    named = bool(re.match(r"[Jj]|D[fF]", FONTS.sub("", label))) or context.says("jacobian|variational|lineari[sz]")
    if context.says("compound"):
        yield from _compound(context.fresh(), tex, side, label)
        return
    if is_shifted(context, tex):
        return
    said = context.labelled_point(label) or point_in(context.lead)
    readings = []
    for at in dict.fromkeys([said, None, context.worded_point, DISEASE_FREE, ENDEMIC]):
        own = context.fresh(at)
        tree = own.read(tex)
        if (at == DISEASE_FREE and own.needs_infection and said != at) or (at is None and own.is_starred):
            continue
        printed, whole = _square(own, tree), model.jacobian(at)
        if printed is not None and whole is not None:
            choices = orders(model, len(printed), shuffled=len(printed) < 5) + by_diagonal(model, printed, whole)
            score, rows, _ = _best(printed, choices, lambda rows, _, whole=whole: model.block(whole, rows), False)  # type: ignore[misc]
            readings += [(score, own, rows, printed, whole)] * bool(rows)
            if score == 1:
                break
    if not readings:
        return
    score, own, rows, printed, whole = max(readings, key=lambda reading: reading[0])
    if score < (0.2 if named else 0.7) or (own.unknown and score < ALIKE):
        return
    finding = own.finding(
        "jacobian", f"${tex}$", score == 1, side, order=rows if rows != model.states else None, label=label
    )
    finding.notes["jacobian"] = {
        "at": own.at,
        "rows": rows,
        "fits": score == 1,
        "offset": context.statement.offset,
        "label": label,
        "general": not own.names.isdisjoint(model.infected),
    }
    if score < 1:
        finding.doubts += _jacobian_doubts(own, rows, printed, model.block(whole, rows), named and score >= ALIKE)
        last = context.recall("jacobian")
        repeated = last and last["fits"] and last["at"] == own.at is not None and len(last["rows"]) == len(rows)
        repeated = repeated and not last["general"]
        block = rows != model.states and rows not in model.subsystems and "J" not in label
        bounded = block and re.search(
            "global|compar|Metzler|M-matrix", context.document.before(context.statement.offset)
        )
        other = label and not re.search(r"[Jj]|D\W*[fFgG]", label) and not context.says("jacobian|variational")
        other = other or bool(re.search(r"[-+]", re.sub(r"\(.*\)|_\{.*\}", "", label)))
        if repeated or bounded or other or context.says(ALTERED):
            finding.doubts.append("is it the Jacobian itself, or a bound on it or a reduced form? Confirm with `sure`")
        if own.at is None and said is None and context.worded_point == ENDEMIC:
            finding.alternatives, finding.choice = (
                [{"at": ENDEMIC}],
                "is it taken at the endemic equilibrium? Say so with `at`",
            )
    yield finding


def _jacobian_doubts(context: Context, rows: list[str], printed: Array, true: Array, alike: bool) -> Iterator[str]:
    model = context.model
    if not alike or same(printed.T, true):
        yield UNLIKE.format("Jacobian")
    fed = set(rows) & set(model.healthy) and any(
        x in model.states and x not in rows for y in rows for x in model.rates[y].names
    )
    if rows != model.states and rows not in model.subsystems and (model.totals or fed or context.says("reduc")):
        yield "a state may have been eliminated through the total. State the reduced system"
    if context.at != DISEASE_FREE and any(
        name[0] == "N" and name in model.vocabulary.varying for name in context.names
    ):
        frozen = context.probe()
        totals = {x: frozen(one.tree) for x, one in model.define.items() if x[0] == "N"} if frozen else {}
        other = frozen.moved(totals).slopes([model.rates[x] for x in rows], rows) if frozen else None
        if same(printed, other):
            yield "it treats the total population as constant. Confirm with `sure`"


def _compound(context: Context, tex: str, side: int, label: str) -> Iterator[Finding]:
    model, printed = context.model, _square(context, context.read(tex))
    last, whole = context.recall("jacobian"), context.model.jacobian(None)
    if printed is None or whole is None or not last or not len(printed) == len(last["rows"]) == 3:
        return
    (a, b, c), (d, e, f), (g, h, i) = model.block(whole, last["rows"])
    score = likeness(printed, np.array([[a + e, f, -c], [h, a + i, b], [-g, d, e + i]]))
    of = f"compound(jacobian({', '.join(last['rows'])}))"
    finding = context.finding("formula", f"${tex}$", score == 1, side, of=of, label=label)
    yield from [finding] * (score >= ALIKE)
