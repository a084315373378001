"""Formulas for the basic reproduction number."""

import math
import re
from collections.abc import Iterator

import numpy as np

from verify.drafting.manuscript.context import Context
from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.glossary import NUMBER, at_start, head_of, tree_of
from verify.drafting.manuscript.probe import Probe, same
from verify.drafting.manuscript.statements import name_of
from verify.dynamics.model import DISEASE_FREE
from verify.notation.names import STAR, Name, loose
from verify.notation.printing import name_latex
from verify.notation.tree import Node

WORDS = r"reproducti\w+ (number|ratio|rate)"
RADIUS = re.compile(
    r"(\\rho|\\varrho|r|\\text\{\w+\})?\s*[(\[]?[^+]{0,30}V\S{0,6}\s*\^\s*\{?\s*-\s*1\s*\}?\s*[)\]]?|\\rho\s*\([^+]{1,15}\)"
)
EXACT = re.compile(r"[-+]?\s*(1(\.0+)?|0\.50*|1/2|\\[dt]?frac\{?1\}?\{?2\}?)")  # an index that needs no values
SCRIPT = r"\s*(\{(?:[^{}]|\{[^{}]*\})*\}|\\[A-Za-z]+|\w)"
INDEX = re.compile(rf"(?:\\[A-Za-z]+(?:\{{\w\}})?|[A-Za-z])\s*[_^]{SCRIPT}\s*[_^]{SCRIPT}")
PARTIAL = (
    r"invasion|\btype|strain|\bonly|sub-?(model|system)|patch|group|\bdue to|route|offspring"
    rf"|{WORDS}\W*(for|from|of|in|among|via|through|associated with) (?!(\S+ ){{0,3}}(model|system|disease|\())"
)
WITHOUT = (
    r"\b((absence of|without)(?! (the |any )?(disease|infect|virus|loss of))|to zero|no (vaccin|treat|control|interven)"
    r"|neglect|ignor|reduces to)"
)


def is_reproduction_number(name: str) -> bool:
    spelled = Name.of(name)
    return (
        spelled.base in ("R", "calR", "R0")
        and bool(spelled.subscript or spelled.label or spelled.base != "R")
        and not spelled.marks
    )


def is_basic(name: str) -> bool:
    return loose(name) in ("R0", "R_o", "R_O", "R^0")


def reproduction_numbers(context: Context) -> Iterator[Finding]:
    sides = context.statement.equal
    squared = re.fullmatch(r"[({]?(.+?)[)}]?\s*\^\s*\{?2\}?", sides[0])
    head = head_of(squared[1] if squared else sides[0])
    introduced = context.says(rf"{WORDS}[^.]{{0,80}}\b(is|by|as|be|becomes)\W*$")
    if head and len(sides) > 1 and (is_reproduction_number(head[0]) or introduced):
        name = head[0]
    elif len(sides) == 2 and not head and is_basic(name_of(sides[1]) or "") and not RADIUS.fullmatch(sides[0]):
        if context.glossary.around("R_0", context.statement)[0] or NUMBER.fullmatch(sides[0]) or sides[0] == "R(0)":
            return
        name, sides = name_of(sides[1]) or "", sides[::-1]
    elif len(sides) > 1 and RADIUS.fullmatch(sides[0]) and sides[0].startswith(r"\rho"):
        name = next((head[0] for side in sides if (head := head_of(side)) and is_reproduction_number(head[0])), "")
    elif len(sides) == 1 and introduced and not head and not context.statement.relations:
        name = ""
    else:
        return
    if name in context.model.vocabulary.names or set(context.statement.timed) & context.model.equations.keys():
        return
    if name == "R^0" and "R" in context.model.equations and not context.says(WORDS):
        return  # the recovered at the disease-free point
    for k, side in list(enumerate(sides))[len(sides) > 1 :]:
        if not (NUMBER.fullmatch(side) or RADIUS.fullmatch(side) or head_of(side)):
            if "rho" not in context.model.vocabulary.names:
                side = re.sub(r"^\\rho ?(?=\()", "", side)  # the spectral radius of a single number
            tex = rf"\sqrt{{{side}}}" if squared and name else side
            yield from _claim(context.fresh(DISEASE_FREE), name, at_start(tex), k, introduced)


def _claim(context: Context, name: str, tex: str, side: int, introduced: bool) -> Iterator[Finding]:
    model, tree = context.model, context.read(tex)
    top, _, bottom = tex.rpartition("/")
    if tree is None and top and (below := tree_of(bottom, context.vocabulary)) and below.shape == "product":
        context.doubts.append(f"${bottom}$ is read as the denominator. Put it in brackets")
        tree = context.read(tex := f"{top}/({bottom})")
    if tree is None or any(node.shape in ("matrix", "tuple") for node in tree.walk()) or not tree.names:
        return
    if loose(name) in map(loose, tree.names):
        return  # an equation for it, and no formula
    usual = context.is_radius(tree)
    fits = usual or _is_threshold(context, tree)
    complete = bool(name) and set(model.threshold_parameters) <= context.names
    prominent = context.statement.formula.display or _is_named(context)
    whole = is_basic(name) or ((introduced or complete) and prominent and not _is_part(context, name))
    # The number of one strain equals R_0 wherever that strain is the stronger.
    if not (whole or fits) or (len(model.strains) > 1 and not (is_basic(name) or complete)):
        return
    if not context.names & set(model.parameters):
        return
    at_point = not context.names.isdisjoint(model.equations)
    if at_point and not fits and (not is_basic(name) or context.says("effective|instantaneous")):
        return  # the number at some time, as in R_e = R_0 S/N
    label = name_latex(name) if name else None
    finding = context.finding("r0", f"${tex}$", fits, side, defines="R_0" if loose(name) == "R0" else name, label=label)
    finding.keys["at"] = DISEASE_FREE if at_point else None
    finding.notes = {"tree": context.written_out(tree)}
    if fits and not usual:
        finding.doubts.append("it has the right threshold, but may not come from the next-generation method")
    elif not fits and not _is_the_threshold(context, name):
        finding.doubts.append("is it meant as the spectral radius of this model's FV^-1? Confirm with `sure`")
    yield finding


def _is_named(context: Context) -> bool:
    """Whether the sentence calls a formula the reproduction number, and not that of a part."""
    kind = r"(basic|control|effective|vaccin\w+) " if context.story.bound else ""
    after = re.match(
        rf"⟦\d+⟧,? (which )?is (\w+ ){{1,3}}{kind}{WORDS}", context.document.tail(context.statement.offset)
    )
    return bool(context.says(kind + WORDS) or after) and not context.says(PARTIAL) and not context.model.has_rivals


def _is_the_threshold(context: Context, name: str) -> bool:
    """Whether a formula is beyond doubt meant as the reproduction number of the whole model."""
    model = context.model
    if not model.origin or _is_degenerate(context):
        return False
    named = [key for key, one in context.story.bound.items() if one.fits and one.model is model]
    if named and loose(name) not in named and not is_basic(name):
        return False  # that number has another name already
    absent = set(model.threshold_parameters) - context.names
    return (is_basic(name) or _is_named(context)) and len(absent) <= max(
        1, is_basic(name) * len(model.threshold_parameters) // 3
    )


def sensitivity(context: Context, tex: str) -> tuple[Context, str, Node] | None:
    """An index written as a letter with a reproduction number and a parameter as its scripts."""
    match = INDEX.fullmatch(tex)
    names = [name_of(script[1:-1] if script[0] == "{" else script) or "x" for script in match.groups()] if match else []
    numbers = [name for name in names if loose(name) in context.story.bound]
    parameters = [
        x for name in names if (x := context.model.vocabulary.resolve(name)) in context.model.parameters and x
    ]
    if len(numbers) != 1 or len(parameters) != 1:
        return None
    number, x = name_latex(numbers[0]), name_latex(parameters[0])
    tree = context.read(rf"\frac{{\partial {number}}}{{\partial {x}}} \frac{{{x}}}{{{number}}}")
    return (context, f"sensitivity({numbers[0]}, {parameters[0]})", tree) if tree else None


def sensitivities(context: Context) -> Iterator[Finding]:
    sides = context.statement.equal
    for k, side in list(enumerate(sides))[1:]:
        index = sensitivity(context.fresh(), sides[0]) if "partial" not in side else None
        if index and (not NUMBER.fullmatch(side) or EXACT.fullmatch(side)) and (tree := index[0].read(side)):
            own, of, true = index
            fits = own.equals(tree, own.value(true))
            finding = own.finding("formula", f"${side}$", fits, k, of=of, label=sides[0])
            finding.doubts += ["is it exact, or rounded from some values? Confirm with `sure`"] * (
                not fits and bool(re.search(r"\d\.\d", context.statement.formula.tex))
            )
            if not fits and own.equals(tree, own.value(true.children[0])):
                finding.doubts.append(
                    "it is the plain derivative. Is the index meant as normalised? Confirm with `sure`"
                )
            yield finding


def critical_values(context: Context) -> Iterator[Finding]:
    """The value of a parameter at which the reproduction number is 1."""
    sides, model = context.statement.equal, context.model
    starred = [name.removesuffix(STAR) for side in sides if (name := name_of(side) or "").endswith(STAR)]
    if not starred or starred[0] not in model.parameters or "R0" not in context.story.bound:
        return
    for k, side in enumerate(sides):
        own = context.fresh(DISEASE_FREE)
        if (
            not head_of(side)
            and not NUMBER.fullmatch(side)
            and (tree := own.read(side))
            and (threshold := own.read("R_0"))
        ):
            probe = own.probe(model.generic)
            value = own.value(tree)
            fits = (
                probe is not None
                and isinstance(value, float)
                and same(probe.moved({starred[0]: value})(threshold), 1.0)
            )
            finding = own.finding("formula", f"${side}$", fits, k, of=starred[0], given=["R_0 = 1"], label=sides[0])
            nearby = context.document.spelled_out(context.document.before(context.statement.offset, 300))
            worded = re.search(r"R\}?_\{?0\}? ?= ?1\b|bifurcation parameter", nearby)
            yield from [finding] * bool(fits or worded)


def _is_part(context: Context, name: str) -> bool:
    """Whether a name is the share of one route or strain in R_0."""
    formulas = context.glossary.candidates("R_0", context.statement)
    formulas = [one for one in formulas if not context.catalogue.distance(context.model, one.statement)]
    return any(name in (context.fresh().read(body) or Node("number")).names for one in formulas for body in one.bodies)


def _is_degenerate(context: Context) -> bool:
    """With an incidence such as I^2 S, linear theory gives 0, and a paper means another threshold."""
    model = context.model
    return model.split is None or (bool(model.healthy) and bool(np.abs(model.split[0]).max() < 1e-4))


def _is_threshold(context: Context, tree: Node) -> bool:
    """Whether a formula passes 1 just where the infection starts to grow."""
    model, start = context.model, context.probe(context.model.generic)
    if start is None or context.unknown:
        return False

    def excess(probe: Probe) -> float | None:
        there = probe.attempt(probe.disease_free)
        value = there(tree) if there else None
        return math.log(value) if isinstance(value, float) and value > 0 else None

    names = [x for x in model.parameters if x in context.names and x not in model.exponents][:20]
    # A formula with a difference in it may be negative where the search would start.
    starts = [start, *(start.moved({x: start.values[x] * 5}) for x in names)]
    start = next((probe for probe in starts if excess(probe) is not None), start)
    for name in names:
        probe = start
        for _ in range(25):
            now, ahead = excess(probe), excess(nudged := probe.moved({name: probe.values[name] * 1.001}))
            if now is None or ahead is None or abs(ahead - now) < 1e-5:
                break
            if abs(now) < 1e-9:
                growth, further = model.growth(probe), model.growth(nudged)
                return growth is not None and further is not None and abs(growth) < 1e-7 and further * ahead > 0
            probe = probe.moved({name: probe.values[name] * math.exp(max(-1, min(1, -now * 0.001 / (ahead - now))))})
    return False
