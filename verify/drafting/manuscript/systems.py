"""The systems of differential equations in a manuscript, and why one may not be an autonomous ODE."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from verify.drafting.manuscript.document import Document
from verify.drafting.manuscript.glossary import Glossary, tree_of
from verify.drafting.manuscript.statements import Statement, differentiated, name_of
from verify.notation.names import Name, Vocabulary

ADJACENT, APART = 400, 3000  # characters of prose between two displays of one system
NEXT_STEP = "only autonomous ordinary differential equations can be checked; "
BEYOND = [
    (r"\(\s*t\s*-\s*(?:\\[A-Za-z]+|\w)[\w{}]*\s*\)", "has a delay", "set the delay to zero in a paper file"),
    (r"\\partial|\\nabla|\\Delta\s*[A-Z]", "has partial derivatives", "state the uniform model in a paper file"),
    (r"\\int(?![a-z])", "has an integral", "state the model without it in a paper file"),
    (r"\bd[WB](?:_|\b(?!\s*[-+]|$))", "is stochastic", "state the deterministic model in a paper file"),
    (r"\\sum(?![a-z])|\\[cl]?dots", "has a sum over an index", "write out each equation in a paper file"),
]
FRACTIONAL = re.compile(
    r"(?:D|\\partial)\}*\s*(?:_\{?[^{}^]{1,9}\}?)?\^\s*\{?\s*(?:\\[a-z]+|[a-z])|\\[dt]?frac\s*\{\s*(?:d|\\partial)\s*\^\s*\{?[\\a-z]"
)
PARTIAL = re.compile(r"\\partial\s*t\s*\}.*\\partial|\\partial_t.*\\partial|^[A-Za-z]_t$")
DISCRETE = re.compile(r"^[A-Z](?:_\w)?\s*(?:\(\s*[tnk]\s*\+\s*1\s*\)|[_^]\{\s*[tnk]\s*\+\s*1\s*\})$")
COLUMN = re.compile(r"[(\[]?\s*\\begin\{[pb]?matrix\}([^&]*)\\end\{[pb]?matrix\}\s*[)\]]?")


@dataclass(frozen=True)
class Equation:
    state: str
    tex: str
    statement: Statement


@dataclass
class System:
    equations: dict[str, Equation] = field(default_factory=dict)
    dropped: list[Equation] = field(default_factory=list)  # equations for totals
    refusal: str = ""

    @property
    def first(self) -> Statement:
        return next(iter(self.equations.values())).statement

    @property
    def last(self) -> Statement:
        return list(self.equations.values())[-1].statement

    @property
    def labels(self) -> list[str]:
        statements = [equation.statement for equation in self.equations.values()]
        return list(dict.fromkeys(x for s in statements for x in (*s.formula.labels, s.number) if x))

    @property
    def timed(self) -> list[str]:
        return [name for equation in self.equations.values() for name in equation.statement.timed]

    def mentions(self, others: list[str], glossary: Glossary | None = None) -> set[str]:
        """Those of some states that the equations use; with a glossary, also through a force of infection."""
        vocabulary = Vocabulary(frozenset(), frozenset([*self.equations, *others]))
        texts, found = [equation.tex for equation in self.equations.values()], set[str]()
        for _ in range(3):
            new = {name for tex in texts if (tree := tree_of(tex, vocabulary)) for name in tree.names} - found
            found |= new
            shorthand = [x for x in new - vocabulary.varying if Name.of(x).base != "N"]
            texts = [one.bodies[0] for x in shorthand if glossary for one in glossary.candidates(x, self.last)[:1]]
        return found & set(others)


def column(tex: str) -> list[str]:
    """The entries of a column vector."""
    match = COLUMN.fullmatch(tex)
    return [entry.strip() for entry in match[1].split("\\\\") if entry.strip()] if match else []


def equations_in(statement: Statement) -> list[Equation]:
    sides = list(statement.equal)
    if sides[:1] == ["0"] or (len(sides) > 2 and name_of(sides[0]) and differentiated(sides[1])):
        sides = sides[1:]
    subject = differentiated(sides[0]) if len(sides) > 1 else None
    rates = [side for side in sides[1:] if side and not re.fullmatch(r"[fFgG]_?\{?\w\}?\s*(\(.*\))?|0", side)]
    rate = next((side for side in rates if not differentiated(side)), None)
    if subject is None or rate is None or re.search(r"\\dot(?!s)|'|d\s*t\s*\}|/\s*dt", rate):
        return []
    pairs = zip(column(subject), column(rate), strict=False) if column(subject) else [(subject, rate)]
    return [Equation(state, tex, statement) for entry, tex in pairs if (state := name_of(entry, True))]


def systems_of(document: Document, statements: list[Statement], glossary: Glossary) -> list[System]:
    systems: list[System] = []
    for batch in _batches(statements):
        if not systems or not _continues(systems[-1], batch, document, glossary):
            systems.append(System())
        systems[-1].equations |= {equation.state: equation for equation in batch}
    for system in systems:
        _drop_totals(system, glossary)
        system.refusal = _refusal(system)
    found = [system for system in systems if len(system.equations) > 1] + list(_other_dynamics(statements))
    return sorted(found, key=lambda system: system.first.rank)


def _batches(statements: list[Statement]) -> Iterator[list[Equation]]:
    """The equations of one formula, as far as no state repeats."""
    batch: dict[str, Equation] = {}
    for equation in (equation for statement in statements for equation in equations_in(statement)):
        first = next(iter(batch.values()), equation)
        if equation.state in batch or equation.statement.formula is not first.statement.formula:
            yield list(batch.values())
            batch = {}
        batch[equation.state] = equation
    if batch:
        yield list(batch.values())


def _continues(system: System, batch: list[Equation], document: Document, glossary: Glossary) -> bool:
    states, new = [equation.state for equation in batch], batch[0].statement
    start = system.last.formulas[-1].offset
    gap = new.offset - start
    repeated = {x.lower() for x in system.equations} & {
        x.lower() for x in states[:1]
    } or system.equations.keys() & states
    if repeated or gap > APART or len(system.equations) > 500:
        return False
    if new.formula.display != system.last.formula.display or (not new.formula.display and gap > ADJACENT):
        return False
    if not new.formula.display and gap < 30:
        return True
    defined = len(batch) == 1 and any(not one.is_number for one in glossary.around(states[0], new)[0])
    linked = System({equation.state: equation for equation in batch}).mentions([*system.equations, *states], glossary)
    if not linked and len(batch) == 1:
        return False  # a' = a + c only names a constant
    if system.mentions(states, glossary):
        return not (defined and Name.of(states[0]).base == "N")
    return (
        gap < (30 if defined else ADJACENT)
        and "§" not in document.prose[start : new.offset]
        and (bool(linked - {*states}) or gap < 30)
    )


def _drop_totals(system: System, glossary: Glossary) -> None:
    """An equation for a total follows from the others. One that only counts cannot be the N that they divide by."""
    vocabulary = Vocabulary(frozenset(), frozenset(system.equations))
    for state, equation in list(system.equations.items()):
        if Name.of(state).base == "N" and len(system.equations) > 1:
            trees = [tree_of(one.bodies[0], vocabulary) for one in glossary.candidates(state, equation.statement)]
            summed = any(t and t.shape == "sum" and set(t.names) <= system.equations.keys() for t in trees)
            if summed or "-" not in equation.tex:
                system.dropped.append(system.equations.pop(state))


def _refusal(system: System) -> str:
    for equation in system.equations.values():
        for pattern, cause, step in BEYOND:
            if re.search(pattern, equation.tex) and not (cause == "is stochastic" and "dt" not in equation.tex):
                return f"the model {cause}: {NEXT_STEP}{step}"
    return ""


def _other_dynamics(statements: list[Statement]) -> Iterator[System]:
    """Systems whose left sides are no ordinary derivatives."""
    run: list[tuple[Statement, str]] = []
    for statement in [*(s for s in statements if s.formula.display and len(s.equal) > 1), None]:
        cause = _other_cause(statement) if statement else ""
        if run and (not statement or cause != run[0][1] or statement.offset - run[-1][0].offset > ADJACENT):
            if len(run) > 1:
                equations = {f"{i}": Equation("", s.sides[1], s) for i, (s, _) in enumerate(run)}
                yield System(equations, refusal=f"the model {run[0][1]}: {NEXT_STEP}state that version in a paper file")
            run = []
        if statement and cause:
            run.append((statement, cause))


def _other_cause(statement: Statement) -> str:
    left, right = statement.sides[:2]
    if FRACTIONAL.search(left[:200]):
        return "has fractional derivatives"
    if PARTIAL.search(left[:200]) and not differentiated(left):
        return "has partial derivatives"
    if re.match(r"d\s*[A-Z]", left) and re.search(r"d\s*t", right) and re.search(r"d\s*[WB]", right):
        return "is stochastic"
    return "is in discrete time" if DISCRETE.match(left) else ""
