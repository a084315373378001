"""A paper's citation and its models, as blocks."""

import re
from collections.abc import Iterable, Iterator, Mapping
from urllib.parse import quote

from sympy import Expr, Symbol

from verify.dynamics.model import Model
from verify.errata.blocks import (
    Block,
    Line,
    Link,
    Paragraph,
    capitalised,
    display,
    flat,
    joined,
    line,
    math,
    prose,
    sentence,
    sentences,
)
from verify.errata.formulas import is_ours
from verify.errata.reading import defined, model_name, model_tree, within
from verify.notation.printing import name_latex, to_latex, to_plain
from verify.notation.tree import Node
from verify.notation.writing import latex, plain
from verify.papers.paper import Definition, Paper


def citation(paper: Paper) -> Line:
    cited = paper.data.paper
    parts = [
        joined(cited.authors),
        line("“", prose(cited.title), "”"),
        line(cited.venue or ""),
        line(str(cited.year or "")),
    ]
    text = line(joined(filter(None, parts), ", ", ", "), ".")
    if not cited.doi:
        return text
    doi = re.sub(r"^(https?://(dx\.)?doi\.org/|doi:)", "", cited.doi.strip())
    valid = re.fullmatch(r"10\.\d+/[!-~]+", doi)
    return line(text, " ", Link(f"doi:{doi}", f"https://doi.org/{quote(doi)}") if valid else f"doi:{doi}")


def system(paper: Paper, model: Model, parent: Model | None = None, bare: bool = False) -> Iterator[Block]:
    """With a parent, only what differs from it. If `bare`, without the shorthand that the equations do not use."""
    known = paper.equations[parent.name] if parent else {}
    equations = {state: tree for state, tree in paper.equations[model.name].items() if known.get(state) != tree}
    omitted = paper.definitions[parent.name] if parent else _unused(paper, model) if bare else {}
    short, tall = _shorthand(paper, model, omitted)
    assumed = joined(math(latex(one)) for one in model.assumptions if not parent or one not in parent.assumptions)
    assuming, title = line(", assuming ", assumed) if assumed else (), model_name(paper, model)
    features = _features(paper, model) if not parent or parent.extras != model.extras else ()
    if parent:
        dropped = joined(math(latex(x)) for x in parent.states if x not in model.states)
        unsaid = () if flat(short) in flat(title) else short
        changes = [
            line(word, what) for word, what in ((", less the equation for ", dropped), (" with ", unsaid)) if what
        ]
        if not (changes or assumed or equations or tall or features):
            return  # its name says it all
        end = ", but with" if equations else ", where" if tall else "."
        title = line(title, " is ", within(model_name(paper, parent)), joined(changes, ",", ", and"), assuming, end)
    if parent or model.where or len(paper.models) > 1:
        yield Paragraph(line(capitalised(title), ":" * (not parent)), leads=bool(equations or tall))
    rates = {_equation(model, x, tree): _typed(model, x, tree) for x, tree in equations.items()}
    for formulas, label in ((rates, ""), (tall, "where" * bool(rates))):
        if formulas:
            yield display(*formulas, plain=tuple(formulas.values()), label=label)
    if features:
        yield Paragraph(features)
    if not parent:
        zero = joined(math(latex(x)) for x in model.parameters if x in model.may_be_zero)
        infected = joined(math(latex(x)) for x in model.infected)
        yield Paragraph(
            sentences(
                sentence("here ", short) if short else (),
                sentence("the infected ", "states are " if len(model.infected) > 1 else "state is ", infected),
                sentence("all parameters are positive", line(", except that ", zero, " may be zero") if zero else ()),
                sentence("it is assumed that ", assumed) if assumed else (),
            )
        )


def _equation(model: Model, state: str, rate: Node) -> str:
    extras, name = model.extras, name_latex(state)
    noise = [
        rf" + \left( {latex(coefficient)} \right) dB_{{{k}}}"
        for k, motion in enumerate(extras.noise, 1)
        for x, coefficient in motion
        if x.name == state and coefficient != 0
    ]
    if extras.noise:
        return rf"d{name} = \left[ {to_latex(rate)} \right] dt{''.join(noise)}"
    if extras.orders:
        return f"D^{{{latex(extras.orders[0]) if len(extras.orders) == 1 else ''}}} {name} = {to_latex(rate)}"
    return rf"\frac{{d{name}}}{{dt}} = {to_latex(rate)}"


def _typed(model: Model, state: str, rate: Node) -> str:
    extras = model.extras
    if extras.noise:
        each = ((k, dict(motion).get(Symbol(state), 0)) for k, motion in enumerate(extras.noise, 1))
        return f"d{state} = ({to_plain(rate)})*dt" + "".join(f" + ({plain(c)})*dB_{k}" for k, c in each if c != 0)
    return f"D {state} = {to_plain(rate)}" if extras.orders else f"{state}' = {to_plain(rate)}"


def _features(paper: Paper, model: Model) -> Line:
    """What the equations alone do not show."""
    extras, said = model.extras, []

    def listed(things: Iterable[Expr]) -> Line:
        return joined(math(latex(one)) for one in things)

    if extras.orders:
        operator = "fractional" if extras.operator == "other" else extras.operator
        said.append(
            line(
                f"the derivative is the {operator} one, of order{'s' * (len(extras.orders) > 1)} ",
                listed(extras.orders),
            )
        )
    if extras.noise:
        said.append(
            line("each ", math("B_k"), " is an independent Brownian motion, and the noise is read in Itô's sense")
        )
    if extras.controls:
        verb = "controls are " if extras.controls[1:] else "control is "
        said.append(line("the ", verb, listed(extras.controls)))
    if extras.cost is not None:
        said.append(line("the integrand of the objective is ", listed([extras.cost])))
    if extras.adjoints:
        states, adjoints = zip(*extras.adjoints, strict=True)
        said.append(line("the adjoints of ", listed(states), " are ", listed(adjoints)))
    if extras.functions:
        calls = (math(f"{name_latex(f.name)}({', '.join(map(latex, f.arguments))})") for f in extras.functions)
        said.append(line("nothing is assumed of ", joined(calls), " but smoothness, and the value 0 without infection"))
    if ranges := paper.data.models[model.name].indices:
        said.append(line("the paper's families are written out, from ", joined(map(" = ".join, ranges.items()))))
    return sentences(*map(sentence, said))


def _unused(paper: Paper, model: Model) -> dict[str, Definition]:
    left, waiting = dict(paper.definitions[model.name]), list(paper.equations[model.name].values())
    while waiting:
        used = [left.pop(node.text) for node in waiting.pop().walk() if node.text in left]
        waiting += filter(None, (model_tree(paper, model, definition) for definition in used))
    return left


def _shorthand(paper: Paper, model: Model, omitted: Mapping[str, Definition]) -> tuple[Line, dict[str, str]]:
    """The definitions that fit in a sentence; and the others, in LaTeX and in plain syntax."""
    short, tall = [], {}
    for name, definition in paper.definitions[model.name].items():
        if omitted.get(name) != definition and (tree := model_tree(paper, model, definition)) and not is_ours(tree):
            whole = Node("relation", "=", (defined(name, definition), tree))
            if len(text := to_latex(whole)) > 45:
                tall[text] = to_plain(whole)
            else:
                short.append(math(text))
    return joined(short), tall


def systems(paper: Paper) -> Iterator[Block]:
    shown: dict[str, Model] = {}
    for name, model in paper.models.items():
        # A draft writes each variant out, but the reader needs only what differs.
        twins = (
            other
            for other in shown.values()
            if (paper.equations[other.name], other.infected) == (paper.equations[name], model.infected)
        )
        yield from system(paper, model, shown.get(paper.data.models[name].extends or "") or next(twins, None))
        shown[name] = model
