"""What a claim says, in words, and under which hypotheses it was checked."""

import re
from collections.abc import Sequence

from verify.claims.results import Result
from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.errata.blocks import Code, Line, flat, joined, line, math, prose, sentence
from verify.errata.formulas import corrected_tree, equation, is_equation_in_one_unknown, is_ours, subject, together
from verify.errata.reading import Reading, defined, model_name, place, within
from verify.notation.parser import parse_name
from verify.notation.printing import name_latex, to_latex
from verify.papers.scope import definitions_of

NOUNS = {
    "r0": "the basic reproduction number",
    "next-generation": "the matrix",
    "equilibrium": "the equilibrium",
    "jacobian": "the Jacobian",
    "charpoly": "the characteristic polynomial",
    "eigenvalues": "the eigenvalues",
    "polynomial": "the polynomial of the endemic equilibrium",
    "derivative": "the time derivative",
    "formula": "the formula",
    "relation": "the relation",
    "value": "the value",
    "invariant": "the invariance of the region",
}
PHRASES = {
    "bounded": "every solution is bounded",
    "persistent": "the infection persists",
    "exactly two": "there are exactly two endemic equilibria",
    "stable without infection": "{} is globally stable in the system without infection",
    "hopf": "{} undergoes a Hopf bifurcation",
}


def conditions(reading: Reading, result: Result, texts: Sequence[str]) -> Line:
    return joined(reading.formula(result, text) for text in texts)


def point_name(at: str | None) -> str:
    return f"the {at or ENDEMIC} equilibrium" if at in (None, DISEASE_FREE, ENDEMIC) else f"the equilibrium “{at}”"


def restated(reading: Reading, result: Result) -> Line:
    """Its name, if the claim is one of the model's own equations."""
    claim = result.claim
    state = reading.tree(result, str(claim.of)) if claim.kind == "derivative" and claim.compare == "=" else None
    if state and state.shape == "name" and state.text in reading.paper.equations[reading.paper.model_of(claim).name]:
        return line("the equation for ", math(to_latex(state)))
    return ()


def question(reading: Reading, result: Result, edit: Line = ()) -> Line:
    """A query's opening, with the edit; or else what the formula should read is to follow."""
    claim = result.claim
    mended = corrected_tree(result) and claim.compare == "=" and not claim.is_theorem
    what = restated(reading, result) or "it"
    return line(granted(reading, result), edit or line(what, " should read as follows" if mended else " does not hold"))


def granted(reading: Reading, result: Result) -> Line:
    """The clause on which a query depends."""
    claim = result.claim
    is_clause = claim.reading and not as_read(result)
    return line("if ", prose(str(claim.reading).rstrip(".")), ", ") if is_clause else line("if it is read rightly, ")


def in_words(reading: Reading, result: Result, printed: str = "") -> Line:
    """The claim as a clause or a noun, without its place."""
    claim = result.claim
    if claim.statement and not printed:
        return prose(claim.statement)
    words, trees = printed or claim.formulas[0], [tree for tree in result.trees if tree]
    words = words.lower()
    if words in PHRASES:
        said = prose(PHRASES[words].format(point_name(claim.at)))
    elif claim.kind == "stability":
        said = line(f"{point_name(claim.at)} is {words}")
    elif claim.kind == "existence":
        said = line(f"there is {'no' if words == 'none' else words} {point_name(claim.at).removeprefix('the ')}")
    elif claim.kind == "bifurcation":
        said = line("the bifurcation at ", math("R_0 = 1"), f" is {words}")
    elif equation_of := restated(reading, result):
        return equation_of
    elif claim.kind == "dulac":
        said = line("Dulac's criterion rules out closed orbits")
    elif claim.kind == "invariant" and trees:
        said = line("no solution leaves the region where ", joined(math(to_latex(tree)) for tree in trees))
    elif len(trees) == 1 and trees[0].shape == "call" and trees[0].text == "hurwitz" and trees[0].children:
        said = line("every root of ", math(to_latex(trees[0].children[0])), " has a negative real part")
    elif (
        trees and (claim.is_theorem or sum(1 for _ in together(trees).walk()) <= 16) and claim.kind != "next-generation"
    ):
        said = line(math(equation(reading, result, together(trees))))
    else:
        left, noun = subject(reading, result), NOUNS.get(claim.kind, "the statement")
        if claim.power is not None:
            noun = "the coefficient" if left else f"a coefficient of {noun}"
        elif claim.compare != "=":
            noun = "the bound on" if left else "the bound"
        elif claim.kind in ("derivative", "formula") and left:
            noun = "the formula for"
        elif claim.kind == "equilibrium" and isinstance(claim.of, str):
            noun = "the coordinate"
        return line(noun, " ", math(left)) if left and not is_equation_in_one_unknown(result) else line(noun)
    when = line(" when ", conditions(reading, result, claim.given)) if claim.given else ()
    return line(said, when, line(", if and only if ", conditions(reading, result, claim.iff)) if claim.iff else ())


def unsaid(reading: Reading, result: Result, before: str, after: str = "") -> Line:
    """The hypotheses under which a statement was checked, as far as its own words do not give them."""
    claim = result.claim
    if not claim.statement:
        return ()
    said, cites = _squeezed(prose(claim.statement)), re.search(r"under this|\([\d.]+\)", claim.statement)
    stated = (line(reading.formula(result, text)) for text in claim.given)
    found = [one for one in stated if _squeezed(one) not in said and not (cites and len(flat(one)) > 30)]
    return line(before, joined(found), after) if found else ()


def _squeezed(text: Line) -> str:
    return flat(text).replace(" ", "")


def holds_its_formula(result: Result) -> bool:
    """Whether the claim's statement in words makes a display of its formula needless."""
    claim, trees = result.claim, [tree for tree in result.trees if tree]
    if not claim.statement or not trees:
        return False
    said, formula = _squeezed(prose(claim.statement)), _squeezed(line(math(to_latex(together(trees)))))
    return formula in said or not claim.reading


def in_full(reading: Reading, result: Result) -> Line:
    """With every added hypothesis, and with the model if the paper's theorems have several."""
    claim, words = result.claim, in_words(reading, result)
    if reading.theorems_vary and (claim.is_theorem or not result.trees):
        system = within(model_name(reading.paper, reading.paper.model_of(claim)))
        return line(words, " (checked in ", system, unsaid(reading, result, ", for "), ")")
    return line(words, unsaid(reading, result, " (checked for ", ")"))


def as_read(result: Result) -> Line:
    """The sentence that says how the statement was read. That of a doubt is a clause, which only a query needs."""
    claim = result.claim
    is_clause = (claim.doubt or claim.alternatives or claim.guess) and (claim.reading or " ")[0].islower()
    return () if is_clause else sentence(prose(claim.reading or ""))


def title(reading: Reading, result: Result) -> Line:
    """The place. A program cites a whole section or display, so it also names the formula that is meant."""
    claim, left = result.claim, subject(reading, result)
    if not reading.by_program or not result.trees or not left or len(flat(line(math(left)))) > 24:
        return place(result)
    noun = "the value of " if claim.kind == "value" else "the bound on " if claim.compare != "=" else "the formula for "
    return line(place(result), ", ", restated(reading, result) or line(noun, math(left)))


def setting(reading: Reading, result: Result, hypotheses: bool = True, briefly: bool = False) -> Line:
    """What the claim was checked against; nothing, if that goes without saying."""
    claim, model = result.claim, reading.paper.model_of(result.claim)
    known = briefly and (model is reading.main_model or (reading.theorems_vary and not result.trees))
    parts = [line("against ", within(model_name(reading.paper, model)))] * (reading.has_variants and not known)
    parts += [line("at ", point_name(claim.at))] * bool(
        claim.at and claim.kind not in ("stability", "existence", "equilibrium")
    )
    values = reading.paper.values(claim.scenario, model)
    if values:
        given = {parse_name(name): text for name, text in reading.paper.data.scenarios[str(claim.scenario)].items()}
        trees = {x: reading.tree(result, given.get(x.name, "")) for x in values}
        parts.append(
            line(
                "with ",
                joined(math(f"{name_latex(x.name)} = {to_latex(t) if t else values[x]}") for x, t in trees.items()),
            )
        )
    if claim.given and hypotheses:
        parts.append(line("for ", conditions(reading, result, claim.given)))
    return line("checked ", joined(parts, ", ", ", ")) if parts else ()


def shorthand(reading: Reading, result: Result) -> Line:
    found = []
    for name, definition in definitions_of(result.claim.define).items():
        tree = reading.tree(result, definition.text, definition.arguments)
        if tree is None or not is_ours(tree):
            found.append(
                math(f"{to_latex(defined(name, definition))} = {to_latex(tree)}") if tree else Code(definition.text)
            )
    return line("here ", joined(found)) if found else ()
