"""The systems of differential equations in a manuscript, as printed."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace

from verify.drafting.models import phrases
from verify.drafting.models.glossary import Glossary, is_total, summands
from verify.drafting.text.statements import Derivative, Statement, derivative_in, differentiated, name_of, tree_of
from verify.drafting.text.text import Text
from verify.notation.indices import written_out
from verify.notation.names import Name, Vocabulary
from verify.notation.tree import FormulaError

ADJACENT, APART = 400, 3000  # characters of prose between two displays of one system
MAX_STATES = 200
BEYOND = {
    "has partial derivatives": r"\\partial|∂|\\nabla|\\Delta\s*[A-Z]",
    "has an integral": r"\\int(?![a-z])|∫",
    "has a sum over an index with no stated range": r"\\sum(?![a-z])|∑|\\[cl]?dots",
}
OTHER_LEFT_SIDES = {
    "has partial derivatives": r"\\partial(?:\s*t\s*\}|_t).*\\partial|^[A-Za-z]_t$|\\partial\s*\w+\s*\([^()]*,",
    "is in discrete time": r"^[A-Z](?:_\w)?\s*(?:\(\s*[tnk]\s*\+\s*1\s*\)|[_^]\{\s*[tnk]\s*\+\s*1\s*\})$",
}
COLUMN = re.compile(r"[(\[]?\s*\\begin\{[pb]?matrix\}([^&]*)\\end\{[pb]?matrix\}\s*[)\]]?")
GENERIC = re.compile(r"0|(?:\\math[a-z]+\s*)?\{?[fFgGhPQ]\}?(?:_\{?\w\}?)?\s*(?:\([^()]*\))?")
SPLIT = re.compile(r"(?:\\math[a-z]+\s*)?\{?F\}?(?:_\{?\w\}?)?\s*(?:\([^()]*\))?\s*-\s*(?:\\math[a-z]+\s*)?\{?V.*")
RATES = re.compile(r"\\dot(?!s)|'|d\s*(?:t|\\tau)\s*\}|/\s*d\s*(?:t|\\tau)|\\partial")
DIFFERENTIAL = re.compile(r"\s*d\s*(?:(t)|\{?(?:\\math[a-z]+\{)?[BW]\}*(?:_(\w|\{\w+\}))?)(?=\s*(?:[-+]|$))")
RANGE = re.compile(r"\\\{\s*(\w(?:\s*,\s*\w){1,5})\s*\\\}")
LIMITS = re.compile(r"\\sum\s*(?:[_^]\s*(?:\w|\{(?:[^{}]|\{[^{}]*\})*\})\s*)+")
DIFFUSION = re.compile(
    r"(?:^|[-+])[^-+()]{0,20}(?:(?:\\Delta|\\nabla\^\{?2\}?)[^-+()]{1,12}|\\frac\{\\partial\^\{?2\}?[^-+]{1,40}\})(?=\s*(?:[-+]|$))"
)
SUBSCRIPT = re.compile(r"_(?:([A-Za-z])|\{([\w, ]{1,4})\})")


@dataclass(frozen=True)
class Equation:
    state: str
    tex: str
    statement: Statement
    derivative: Derivative
    noise: tuple[tuple[str, str], ...] = ()  # each Brownian motion's subscript, and its coefficient
    values: tuple[str, ...] = ()  # of its index, if it is a member of a family


@dataclass(eq=False)
class System:
    equations: dict[str, Equation] = field(default_factory=dict)
    refusal: str = ""
    limit: int = 1 << 60  # the offset of the next system in other states, where its shorthand ends

    @property
    def statements(self) -> list[Statement]:
        return sorted({equation.statement for equation in self.equations.values()}, key=lambda one: one.rank)

    @property
    def first(self) -> Statement:
        return self.statements[0]

    @property
    def last(self) -> Statement:
        return self.statements[-1]

    @property
    def labels(self) -> list[str]:
        """Its printed numbers, and then its keys."""
        statements = self.statements
        found = [x for one in statements for x in (one.shared, one.label)] + [x for s in statements for x in s.keys]
        return list(dict.fromkeys(filter(None, found)))

    @property
    def timed(self) -> list[str]:
        return list(dict.fromkeys(name for one in self.statements for name in one.timed))

    def mentions(self, others: list[str], glossary: Glossary) -> set[str]:
        """Those of some states that the equations use, also through a force of infection."""
        states = frozenset([*self.equations, *others])
        texts, found, last = [equation.tex for equation in self.equations.values()], set[str](), self.last
        for _ in range(3):
            new = {name for tex in texts for name in names_in(tex, states)} - found
            found |= new
            shorthand = [x for x in new - states if not is_total(x)]
            texts = [one.bodies[0] for x in shorthand for one in glossary.candidates(x, last)[:1]]
        return found & set(others)


def vocabulary_of(states: frozenset[str]) -> Vocabulary:
    return Vocabulary(frozenset(), states, states=states)


def names_in(tex: str, states: frozenset[str]) -> list[str]:
    """Also of a formula that cannot be read."""
    if tree := tree_of(tex, vocabulary_of(states)):
        return tree.names
    pieces = re.findall(r"(?:\\[A-Za-z]+|[^\W\d_])(?:_(?:\w|\{[^{}]*\}))?", tex)
    return [name for piece in pieces if (name := name_of(piece))]


def beyond(tex: str) -> str:
    """What a right side has that no model of a paper file can."""
    return next((cause for cause, pattern in BEYOND.items() if re.search(pattern, tex)), "")


def indexed(tex: str, values: Mapping[str, str]) -> str:
    return SUBSCRIPT.sub(lambda match: f"_{{{''.join(values.get(c, c) for c in match[1] or match[2])}}}", tex)


def without_sums(tex: str, values: tuple[str, ...] = ()) -> str:
    """With the sums written out whose ranges are known."""
    count = len(values) if all(map(str.isdigit, values)) else 0
    with suppress(FormulaError):
        ranges = dict.fromkeys("ijk", range(1, count + 1)) if count else {}
        return written_out(f"${tex}$", {}, ranges).strip("$") if r"\sum" in tex else tex
    return tex


def of_one_group(tex: str) -> str:
    """With nothing for a sum over the other groups, and the group's own term for a sum over all."""
    tex = LIMITS.sub(lambda match: r"\sum_{j=1}^{0}" if re.search(r"\\n(?:e|ot)|≠", match[0]) else " ", tex)
    return re.sub(r"(?<=[_{,])j(?![A-Za-z])|(?<=i)j(?=\})", "i", without_sums(tex))


def without_diffusion(tex: str) -> str:
    return re.sub(r"^\s*\+", "", DIFFUSION.sub("", tex))


def equations_in(statement: Statement) -> list[Equation]:
    sides = list(statement.equal)
    if len(sides) > 2 and not differentiated(sides[0]) and differentiated(sides[1]):
        sides = sides[1:]
    if len(sides) < 2:
        return []
    if all(each := [derivative_in(entry) for entry in _column(sides[0])]) and each:
        parts = [
            replace(statement, sides=pair, relations=("=",))
            for pair in zip(_column(sides[0]), _column(sides[-1]), strict=False)
        ]
        return [replace(one, statement=statement) for part in parts for one in equations_in(part)]
    if (found := derivative_in(sides[0])) is None:
        return _stochastic(statement)
    rates = [x for x in sides[1:] if x and not (GENERIC.fullmatch(x) or SPLIT.fullmatch(x) or differentiated(x))]
    rate = next((x for x in rates if not RATES.search(x)), rates[0] if rates else None)
    if rate is None or ("matrix" in rate and not _column(found.subject)):
        return []
    subjects = _column(found.subject)
    pairs = zip(subjects, _column(rate), strict=False) if subjects else [(found.subject, rate)]
    return [Equation(_cased(x, tex), tex, statement, found) for entry, tex in pairs if (x := name_of(entry, True))]


def _cased(state: str, tex: str) -> str:
    """S and I always stand in their own equations. If only the other case does, that is the state's name."""
    names = names_in(tex, frozenset()) if state in ("S", "s", "I", "i") else []
    return state.swapcase() if state.swapcase() in names and state not in names and len(names) > 3 else state


def _column(tex: str) -> list[str]:
    """The entries of a column, or of a list in brackets."""
    if (listed := re.fullmatch(r"\((.+,.+)\)(?:\^\{?(?:T|\\top)\}?)?", tex)) and "matrix" not in tex:
        return [entry.strip() for entry in listed[1].split(",")]
    match = COLUMN.fullmatch(tex)
    return [entry.strip() for entry in match[1].split("\\\\") if entry.strip()] if match else []


def _stochastic(statement: Statement) -> list[Equation]:
    """An equation dS = f dt + g dB."""
    left, right = statement.sides[:2]
    state = name_of(left[1:]) if left.startswith("d") else None
    drift, noise, start = "", [], 0
    for match in DIFFERENTIAL.finditer(right) if state else ():
        term, start = right[start : match.start()].strip().removeprefix("+").strip(), match.end()
        drift += term if match[1] else ""
        noise += [] if match[1] else [(match[2] or "", term)]
    if not (state and drift and start == len(right)):
        return []
    inner = drift[1:-1] if drift[0] in "([" and tree_of(drift[1:-1], Vocabulary()) else drift
    return [Equation(state, inner, statement, Derivative(left[1:]), tuple(noise))]


def systems_of(glossary: Glossary) -> list[System]:
    text, systems = glossary.text, list[System]()
    for batch in _batches(text):
        if not systems or not _continues(systems[-1], batch, glossary):
            systems.append(System())
        systems[-1].equations |= {equation.state: equation for equation in batch}
    for system in systems:
        _drop_followers(system, glossary)
    found = [one for one in systems if len(one.equations) > 1]
    found = [one for one in found if not all(RATES.search(equation.tex) for equation in one.equations.values())]
    found += _other_dynamics(text.statements)
    found.sort(key=lambda system: system.first.rank)
    for i, system in enumerate(found):
        letters = {x[0].lower() for x in system.equations}
        others = [one for one in found[i + 1 : i + 20] if not _is_numbered([*one.equations]) and not one.refusal]
        apart = (one for one in others if letters.isdisjoint(x[0].lower() for x in one.equations))
        system.limit = next((one.first.offset for one in apart), system.limit)
    return found


def _batches(text: Text) -> Iterator[list[Equation]]:
    """The equations of one display, as far as no state repeats."""
    batch: dict[str, Equation] = {}
    for equation in (x for one in text.statements for printed in equations_in(one) for x in _family(printed, text)):
        first = next(iter(batch.values()), equation)
        if equation.state in batch or equation.statement.block != first.statement.block:
            yield list(batch.values())
            batch = {}
        batch[equation.state] = equation
    if batch:
        yield list(batch.values())


def _family(equation: Equation, text: Text) -> list[Equation]:
    """An equation for each value that the text gives its index."""
    name = Name.of(equation.state)
    index = name.subscript[-1:]
    others = [x for x in names_in(equation.tex, frozenset()) if x != equation.state] if index in ("i", "j", "k") else []
    index *= any(index in Name.of(x).subscript for x in others)  # I_k may be the known cases
    values = _values(index, equation.statement, text) if index in ("i", "j", "k") and len(name.subscript) < 4 else ()
    tex = without_sums(equation.tex, values)
    members = []
    for value in values:
        other = dict.fromkeys("ij", values[value == values[0]]) if len(values) == 2 else {}  # the other of two groups
        state = str(replace(name, subscript=name.subscript[:-1] + value))
        members.append(replace(equation, state=state, tex=indexed(tex, other | {index: value}), values=values))
    return members or [replace(equation, tex=tex)]


def _values(index: str, statement: Statement, text: Text) -> tuple[str, ...]:
    for one in text.statements_in(statement.offset - ADJACENT, statement.offset + ADJACENT):
        if one.sides[0] in "ijk" and one.relations == ("in",) and (listed := RANGE.fullmatch(one.sides[1])):
            return tuple(re.findall(r"\w", listed[1]))
        if one.sides[0] in (index, "j") and one.relations == ("=",):
            rest = re.match(r"(?:⟦\d+⟧, *)+⟦\d+⟧", text.prose[one.offset : one.offset + 100])
            run = text.statements_in(one.offset, one.offset + (rest.end() if rest else 0))
            values = [one.sides[1], *(x.sides[0] for x in run[1:] if not x.relations and x.block == one.block)]
            if len(values) > 1 and values[0].isdigit() and values[-1].isdigit() and int(values[-1]) < 10:
                return tuple(map(str, range(int(values[0]), int(values[-1]) + 1)))
            if len(values) > 1 and all(len(value) == 1 and value.isalpha() for value in values):
                return tuple(values)
    return ()


def _continues(system: System, batch: list[Equation], glossary: Glossary) -> bool:
    states, new, last = [equation.state for equation in batch], batch[0].statement, system.last
    gap = new.offset - last.offset
    again = states[0].swapcase() in system.equations and len(batch) > 1
    if again or not system.equations.keys().isdisjoint(states) or len(system.equations) > MAX_STATES:
        return False
    if new.label[-1:].isalpha() and new.label[:-1] == last.label[:-1] and new.label > last.label:
        return True  # (5c) after (5b)
    if gap > APART or not system.mentions([*system.equations, *states], glossary):
        return False
    if not new.display and gap < 30 and not last.display:
        return True
    linked = System({equation.state: equation for equation in batch}).mentions([*system.equations, *states], glossary)
    if (not linked and len(batch) == 1) or (
        gap > (30 if new.display != last.display else ADJACENT) and not new.display
    ):
        return False
    between = glossary.text.prose[last.offset : new.offset]
    if gap > 30 and all(map(is_total, system.equations)):
        return False
    mentioned = system.mentions(states, glossary)
    apart = (_is_numbered(states) and not mentioned) or (_is_numbered([*system.equations]) and linked <= {*states})
    if (apart and states[0][0] != next(iter(system.equations))[0]) or phrases.AUXILIARY.search(between):
        return False
    alone = len(batch) > 1 and linked <= {*states}
    if alone and (phrases.ANOTHER.search(between) or len(between.split()) > 40):
        return False
    # The derivative of a Lyapunov function or of a total, which the text defines, is no further equation.
    entries = [one for one in glossary.candidates(states[0], new) if not one.is_number and len(batch) == 1]
    defined = any(abs(one.statement.offset - new.offset) < ADJACENT for one in entries)
    if mentioned:
        return not (is_total(states[0]) and len(batch) == 1 and (entries or gap > 60))
    one_by_one = len({one.block for one in system.statements}) == len(system.equations)
    near = gap < (30 if defined else APART // 2 if one_by_one and not entries else ADJACENT if batch[1:] else 60)
    return near and "§" not in between and (bool(linked - {*states}) or len(re.findall(r"[A-Za-z]+", between)) < 2)


def _is_numbered(states: list[str]) -> bool:
    """As adjoints are, and x_1 to x_n."""
    return len(states) > 1 == len({Name.of(x).base for x in states}) and states[0][0].islower()


def _drop_followers(system: System, glossary: Glossary) -> None:
    """An equation for a total follows from the others. One that only counts cannot be the N that they divide by."""
    vocabulary = vocabulary_of(frozenset(system.equations))
    for state, equation in list(system.equations.items()):
        entries = glossary.candidates(state, equation.statement)
        sums = [summands(tree_of(one.bodies[0], vocabulary)) for one in entries]
        summed = any(parts and set(parts) <= system.equations.keys() - {state} for parts in sums)
        counts = is_total(state) and "-" not in equation.tex
        others = System({x: one for x, one in system.equations.items() if x != state})
        derived = RATES.search(equation.tex) and others.equations and not others.mentions([state], glossary)
        if others.equations and (counts or (summed and is_total(state)) or (derived and (summed or state[0] != "R"))):
            del system.equations[state]


def _other_dynamics(statements: list[Statement]) -> Iterator[System]:
    """Systems whose left sides are no derivatives by time alone."""
    run: list[tuple[Statement, str]] = []
    for statement in [*(one for one in statements if one.display and len(one.equal) > 1), None]:
        left = statement.sides[0][:200] if statement and not equations_in(statement) else ""
        cause = next((cause for cause, pattern in OTHER_LEFT_SIDES.items() if re.search(pattern, left)), "")
        if run and (not statement or cause != run[0][1] or statement.offset - run[-1][0].offset > ADJACENT):
            if len(run) > 1:
                equations = {str(i): Equation("", one.sides[1], one, Derivative("")) for i, (one, _) in enumerate(run)}
                yield System(equations, f"the model {run[0][1]}")
            run = []
        if statement and cause:
            run.append((statement, cause))
