"""Feasible regions, the bound that a total meets in the end, and the hypotheses that a proof states on the way."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from sympy import Add, Expr, Symbol

from verify.algebra.calculus import partial
from verify.algebra.conditions import AllOf, Compare, comparisons
from verify.algebra.decide import Effort
from verify.claims.judging import FAULTS
from verify.drafting.evidence import theorem_phrases as phrases
from verify.drafting.evidence.floats import arbitrary
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import FREE
from verify.drafting.families.conditions import SIGNS, end_of
from verify.drafting.models.variants import without_noise
from verify.drafting.text.splitting import RELATIONS, TOKEN
from verify.drafting.text.statements import INEQUALITIES, Statement, differentiated, head_of, name_of
from verify.dynamics import invariance

SPACE = r"(?:\\[a-z]+\s*)?\{?(?:I?R|\\Re)\}?(?:\s*[_^]\s*(?:\{(?:[^{}]|\{[^{}]*\})*\}|[\w+]))*"
UNBRACED = re.compile(rf"{SPACE}\s*(?::|\||\\mid).+")
PRODUCT = re.compile(r"\\times|×|\\cup")
SEPARATORS = (",", ";", ":", "|", r"\mid", r"\colon", r"\vert", r"\quad", r"\wedge", r"\land", r"\{", r"\}", r"\forall")
UPPER_LIMIT = re.compile(
    r"(?:\\lim\s*\\?sup|\\lim|\\overline\{\\lim\})\s*(?:_\s*\{(?:[^{}]|\{[^{}]*\})*\})?\s*(?:\\sup"
    r"|\\text\{\s*[Ss]up\s*\}|[Ss]up)?(.+)"
)
UNSTATED = "it may rest on bounds for the parameters that were not read"
REACH = 350  # characters of prose between the parts of one region


def is_set(statement: Statement) -> bool:
    """With braces, or with the colon that is left where they were lost."""
    is_product = len(statement.equal) > 1 and PRODUCT.search(statement.sides[1]) and name_of(statement.sides[0])
    return bool(is_product or is_printed_set(statement))


def is_printed_set(statement: Statement) -> bool:
    is_member = "in" in statement.relations and UNBRACED.fullmatch(statement.sides[statement.relations.index("in") + 1])
    return bool(is_member or any(side.startswith(r"\{") for side in statement.equal))


def _spelled(reader: Reader, statement: Statement) -> str:
    """A set as it is printed. One without braces is parted at its commas into several statements."""
    text, parts = reader.text, [statement]
    is_closed = str(statement).count(r"\{") == str(statement).count(r"\}") > 0
    for one in text.statements[statement.rank + 1 : statement.rank + 15] if not is_closed else ():
        between = text.prose[end_of(parts[-1]) : one.offset].strip()
        is_new = is_printed_set(one) or (one.relations[:1] == ("=",) and not re.search(r"[<>]|\\\}", str(one)))
        if r"\}" in str(parts[-1]) or is_new or between not in (",", ";", "and", ", and"):
            break
        parts.append(one)
    return " , ".join(_tex(one) for one in parts)


def _tex(statement: Statement) -> str:
    signs = [SIGNS.get(sign, sign).replace("in", r"\in") for sign in statement.relations]
    return " ".join(f"{side} {sign}" for side, sign in zip(statement.sides, [*signs, ""], strict=True))


def _chains(tex: str) -> Iterator[tuple[list[str], list[str]]]:
    """The sides and relations of each part of a set."""
    sides, relations, depth = [""], list[str](), 0
    for token in [*TOKEN.findall(tex), ","]:
        depth += (token in "([{") - (token in ")]}") if len(token) == 1 else 0
        if depth <= 0 and (token in SEPARATORS or re.fullmatch(r"\\text\s*\{[^{}]{2,}\}", token)):
            yield [side.strip() for side in sides], relations
            sides, relations = [""], []
        elif depth <= 0 and token in RELATIONS:
            sides, relations = [*sides, ""], [*relations, RELATIONS[token]]
        else:
            sides[-1] += token


def _links(reader: Reader, tex: str) -> Iterator[str]:
    """The relations of a set, two sides at a time, but for signs."""
    waiting: list[str] = []  # as S and I in "0 < S, I, R < K"
    for sides, relations in _chains(re.sub(rf"(\\in\s*{SPACE})\s*/", r"\1:", tex)):
        if "in" in relations and set(relations) & set(INEQUALITIES):
            yield ""  # nothing parts the bound from the space
        if "in" in relations or not all(sides) or "t" in sides:
            waiting = []
            continue
        if "=" in relations and set(relations) != {"="}:  # "N = S + I < K" names the total on the way
            k = relations.index("=")
            del sides[k + (not head_of(sides[k]))], relations[k]
        links = [link for link in zip(sides, relations, sides[1:], strict=False) if not _is_sign(*link)]
        if not links:
            is_open = name_of(sides[-1]) in reader.draft.states and (waiting or sides[0] == "0")
            waiting = (
                [*waiting, sides[-1]]
                if is_open and (not relations or not waiting or sides[0] != "0")
                else [sides[-1]] * bool(is_open)
            )
            continue
        shared = waiting if sides[0] != "0" and name_of(sides[0]) in reader.draft.states else []
        for left, relation, right in links:
            yield from (f"{one} {SIGNS.get(relation, relation)} {right}" for one in (*shared, left))
        waiting = []


def _is_sign(left: str, relation: str, right: str) -> bool:
    small, large = (left, right) if "<" in relation else (right, left)
    return relation in INEQUALITIES and small == "0" and "-" not in large


@lru_cache(maxsize=256)
def own_bounds(reader: Reader, statement: Statement) -> list[Term] | None:
    """None if a part of the set is not read."""
    if not is_printed_set(statement):
        return None
    terms = []
    for link in _links(reader, _spelled(reader, statement)):
        term = reader.read(link, statement) if not re.search(r"\(\s*0\s*\)", link) else None
        if not term or not isinstance(term.value, Compare) or set(term.names.unknown) - {"epsilon", "varepsilon"}:
            return None
        states = reader.model.states_in(term.value.difference)
        if term.value.operator in ("=", "!=") and states and set(Add.make_args(term.value.left)) != set(states):
            states = states if set(Add.make_args(term.value.right)) == set(states) else []
            if not states:
                return None
        if term.value.operator in ("=", "!=") and states and (len(states) < 2 or term.value.right == 0):
            return None  # a face, as in LaSalle's argument
        terms += [term] * bool(states)
    return terms


def _siblings(reader: Reader, statement: Statement) -> list[Statement]:
    """The sets for the populations of one region, which stand side by side and bound different states."""
    found, taken = list[Statement](), set[object]()
    for one in reader.text.statements_in(statement.offset - REACH, statement.offset + REACH):
        terms = own_bounds(reader, one) or []
        states = {x for term in terms for x in term.symbols if x in reader.model.states}
        if states & taken or (found and "§" in reader.text.prose[found[-1].offset : one.offset] and states):
            if statement in found:
                break
            found, taken = [], set()
        found, taken = [*found, *[one] * bool(states)], taken | states
    return found


def bounds_of(reader: Reader, statement: Statement) -> list[Term] | None:
    """The inequalities of the region to which a set belongs, beyond that the states are not negative."""
    if not own_bounds(reader, statement):
        return None
    return [term for one in _siblings(reader, statement) for term in own_bounds(reader, one) or ()]


def turns_negative(reader: Reader) -> bool:
    """Whether a state that is 0 falls at ordinary values of the parameters, while the others are small."""
    model = reader.model
    small = reader.sample.generic.moved({x: arbitrary(x.name) / 20 for x in model.states})
    return any(small.moved({x: 0})(model.rate[x]).real < -1e-12 for x in model.states)


@lru_cache(maxsize=16)
def _leaks(reader: Reader) -> bool:
    with suppress(*FAULTS):
        return invariance.invariant(reader.model, reader.model.region, [], Effort.QUICK).refuted
    return False


def _misses_rest(reader: Reader, terms: Sequence[Term]) -> float:
    """How often the disease-free equilibrium, which never moves, lies outside the bounds as the parameters vary."""
    misses = []
    model, generic = reader.model, reader.sample.generic
    symbols = {x for term in terms for x in term.symbols if x in model.parameters}
    samples = [reader.sample, *(reader.sample.moved({x: generic(x) * k}) for x in symbols for k in (0.25, 2.1))]
    for values in filter(None, (sample.at(FREE) for sample in samples)):
        if all(values.satisfy(one) for one in model.region.hypotheses):
            values = values.moved({Symbol(x): 0 for term in terms for x in term.names.unknown})  # an epsilon
            bounds = [
                one for term in terms if isinstance(term.value, Compare | AllOf) for one in comparisons(term.value)
            ]
            weak = [Compare(one.left, one.operator.rstrip("=") + "=", one.right) for one in bounds]
            misses.append(not all(values.satisfy(one) for one in weak))
    return sum(misses) / max(1, len(misses))


def invariant(reader: Reader, statement: Statement, terms: list[Term]) -> Reading:
    reading = reader.reading("invariant", terms, statement, "a region that no solution leaves", None)
    reading.keys["printed"], reading.topic, reading.likeness = [term.text for term in terms], "region", 0.7
    reading.notes["terms"] = terms
    bounds = [term.value for term in terms if isinstance(term.value, Compare)]
    walls = [reader.model.states_in(one.difference) for one in bounds]
    reading.doubted(any(one.operator == "=" for one in bounds), "it holds an equation, which may be an assumption")
    # A bound that holds at rest may fail only for values that the words exclude: the ill do not outlive the healthy.
    reading.doubted(not _misses_rest(reader, terms), UNSTATED)
    reading.doubted(all(len(one) == 1 for one in walls), "each state is bounded by itself, and not through their total")
    reading.doubted({x for one in walls for x in one} != {*reader.model.states}, "the other states have no bounds")
    reading.doubted(any(x in reader.model.parameters for x in _respecified(reader, statement, terms)), UNSTATED)
    return reading.guessed(
        _leaks(reader) and not turns_negative(reader) and not _misses_rest(reader, terms), UNSTATED
    ).doubted(_leaks(reader), UNSTATED)


def _respecified(reader: Reader, statement: Statement, terms: Sequence[Term]) -> list[object]:
    """The parameters whose letters the text uses for something else here, as in mu = min(mu_1, mu_2)."""
    near = reader.text.statements_in(statement.offset - 1200, statement.offset + 1200)
    names = {name_of(one.sides[0]) for one in near if len(one.equal) > 1 and re.search("min|max", one.sides[1])}
    return [x for term in terms for x in term.symbols if x.name in names]


def read(reader: Reader, statement: Statement) -> list[Reading]:
    text, offset = reader.text, statement.offset
    if reader.model.extras.noise and not phrases.RANDOM.search(text.lead(offset) + text.tail(offset)):
        reader = reader.study.reader(without_noise(reader.draft))
    if not (terms := bounds_of(reader, statement)):
        return _bound(reader, statement)
    around = text.before(offset, 400) + text.prose[offset : offset + 500].partition("§")[0] + text.section(offset).name
    if not phrases.REGION.search(around) or re.search(r"(?i)largest|maximal|lasalle", text.sentence(offset)):
        return []
    if _siblings(reader, statement)[0] is not statement:
        return [reader.remark(statement, "part")]
    if text.proof(offset) and _is_repeated(reader, offset, terms, ("region",)):
        return [reader.remark(statement, "part")]
    reading = invariant(reader, statement, terms)
    if not phrases.INVARIANT.search(around):
        why = "it is not said to be invariant"
        reading.doubted(True, why).guessed(not _misses_rest(reader, terms), why)
    return [reading]


def _is_repeated(
    reader: Reader, offset: int, terms: Sequence[Term], topics: Sequence[str] = ("limit", "region")
) -> bool:
    """Whether the same bounds stand earlier in the section, or in the theorem that is being proved."""
    start = (reader.study.proved(offset) or reader.text.section(offset)).start
    earlier = [one for one in reader.study.before(offset) if one.topic in topics and one.offset >= start]
    said = {"".join(other.text.split()) for one in earlier for other in one.notes["terms"]}
    return all("".join(term.text.split()) in said for term in terms)


def _bound(reader: Reader, statement: Statement) -> list[Reading]:
    """A total against a constant, in the end or for all time, where the text speaks of boundedness."""
    if not statement.relations or statement.relations[-1] not in ("<=", "<") or differentiated(statement.sides[0]):
        return []
    text, offset, (left, right) = reader.text, statement.offset, statement.sides[-2:]
    limit = UPPER_LIMIT.fullmatch(left)
    left = limit[1] if limit else left.rpartition(":")[2]
    if not limit and not phrases.LIMITED.search(
        text.before(offset, 900) + text.tail(offset) + text.section(offset).name
    ):
        return []
    term = (
        reader.read(rf"{left} \le {right}", statement)
        if len(left + right) < 150 and "(0)" not in left + right
        else None
    )
    if not term or not isinstance(term.value, Compare) or set(term.names.unknown) - {"epsilon", "varepsilon"}:
        return []
    total, model = term.value.left, reader.model
    if model.states_in(term.value.right) or not total.is_Add or not set(total.args) <= set(model.states):
        return []
    if _is_repeated(reader, offset, [term]):
        return []
    reading = reader.reading("invariant", [term], statement, "a bound that every solution meets in the end", None)
    reading.keys["printed"], reading.topic, reading.likeness, reading.notes["terms"] = [term.text], "limit", 0.7, [term]
    # A bound that holds in the end need not be a wall that no solution crosses.
    is_linear = not any(model.states_in(partial(model.derivative(total).expand(), x)) for x in model.states)
    is_wrong, why = _misses_rest(reader, [term]), "no solution that meets the bound may leave it"
    is_supposed = re.search(r"(?i)\b(?:if|when(?:ever)?|provided|assum\w+)\W*$", text.sentence(offset))
    reading.guessed(is_supposed or (not is_wrong and (not is_linear or _leaks(reader))), why)
    return [
        reading.doubted(
            not (is_wrong == 1 and (limit or "infty" in text.spelled_out(text.sentence(offset) + text.tail(offset))))
            or _respecified(reader, statement, [term])
            or _leaks(reader),
            why,
        )
    ]


def hypotheses(reader: Reader, statement: Statement) -> Iterator[Term]:
    """The inequalities on the states that the document has granted before a place, or grants just after it."""
    text, offset = reader.text, statement.offset
    for region in [one for one in reader.study.readings if one.topic == "region" and one.offset < offset][-2:]:
        if region.statement:
            yield from bounds_of(reader, region.statement) or ()
    passage = text.proof(offset) or text.section(offset)
    for one in text.statements_in(max(passage.start - 400, offset - 1500), min(passage.end, offset + 300)):
        if (
            len(one.relations) == 1
            and one.relations[0] in INEQUALITIES
            and name_of(one.sides[0])
            and one is not statement
        ):
            term = reader.read(str(one).replace("<=", r"\le").replace(">=", r"\ge"), one)
            if (
                term
                and isinstance(term.value, Compare)
                and isinstance(term.value.left, Expr)
                and not term.names.unknown
            ):
                yield from [term] * bool(reader.model.states_in(term.value.left) and term.value.right != 0)
