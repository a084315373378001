"""Likely misprints in a model, which may make a right formula look wrong."""

from collections.abc import Iterator

from verify.drafting.manuscript.compartments import Compartments
from verify.drafting.manuscript.models import DraftModel, is_total
from verify.notation.names import Name
from verify.notation.printing import name_latex


def slips_in(model: DraftModel, parts: Compartments, foreign: frozenset[str]) -> list[str]:
    """`foreign` holds the states of earlier systems."""
    bases = {Name.of(state).base for state in model.equations}
    found = list(parts.slips)
    for state, one in model.equations.items():
        for name in one.tree.names:
            spelled = Name.of(name)
            alike = spelled.base in bases and spelled.base.isupper() and spelled.subscript not in ("0", "max", "c")
            if (
                name in model.parameters
                and not is_total(name)
                and (alike or (name in foreign and name.swapcase() in model.equations))
            ):
                found.append(f"${name_latex(name)}$, in the equation for ${name_latex(state)}$, has no equation")
    statements = [equation.statement for equation in model.system.equations.values()]
    return found + [f"the rows at {one.place} are joined by no sign" for one in statements if not one.whole]


def case_changes(model: DraftModel) -> Iterator[tuple[dict[str, str], str]]:
    """The equations with one letter in its other case, each with a note that says which."""
    texts = {state: one.text for state, one in model.equations.items()}
    for state, one in model.equations.items():
        if state.swapcase() in model.parameters and state not in one.tree.names:
            renamed = {x.swapcase() if x == state else x: text for x, text in texts.items()}
            yield renamed, f"the derivative of ${state}$ is read as that of ${state.swapcase()}$"
        for node in one.tree.walk():
            twin, (start, end) = node.text.swapcase(), node.span
            if node.shape == "name" and len(twin) == end - start == 1 and twin in model.vocabulary.names:
                changed = texts | {state: one.text[:start] + twin + one.text[end:]}
                yield changed, f"one ${node.text}$ in the equation for ${name_latex(state)}$ is read as ${twin}$"
