"""The conditions that a sentence states, in formulas, in words or by number, and the hypotheses that they form."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, product

from verify.drafting.evidence import theorem_phrases as phrases
from verify.drafting.evidence.naming import is_reproduction_name
from verify.drafting.evidence.reader import Reader
from verify.drafting.text.splitting import RELATIONS
from verify.drafting.text.statements import INEQUALITIES, NUMBER, Statement, head_of, name_of
from verify.drafting.text.text import MARK, Text
from verify.notation.names import Name

SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
COMPLEMENT = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}
INTERVAL = re.compile(r"([(\[\]])([^,]+),([^,]+)([)\]\[])")
_SIGN = r"(<|>|\\[lg]eq?(?:slant)?)"
TWOFOLD = re.compile(rf"\(\s*{_SIGN}\s*\)(.+)|(.+?)\([^()<>]*?{_SIGN}[^()]+\)")  # R < (>) 1, and R < 1 (> 1)
ASIDE = re.compile(r"\((?:resp\w*\W*|or )?(?:if |when )?$")
NUMBER_IN_WORDS = "the reproduction number"


@dataclass(frozen=True)
class Condition:
    """One without relations says nothing that a claim needs, as t > 0 does."""

    sides: tuple[str, ...]
    relations: tuple[str, ...]
    statement: Statement | None
    start: int
    end: int
    aside: bool = False  # in brackets
    restated: "Condition | None" = None  # the same in other terms

    def negated(self, strictly: bool) -> "Condition | None":
        if len(self.relations) != 1 or self.relations[0] not in COMPLEMENT:
            return None
        sign = COMPLEMENT[self.relations[0]]
        return replace(self, relations=(sign[0] if strictly else sign,), restated=None)

    def tex(self) -> str:
        steps = zip(self.relations, self.sides[1:], strict=True)
        return self.sides[0] + "".join(f" {SIGNS.get(sign, sign)} {side}" for sign, side in steps)

    @property
    def links(self) -> dict[frozenset[str], str]:
        """For each two sides that it compares, the smaller."""
        bare = [re.sub(r"[\s{}]|\\math[a-z]+", "", side) for side in self.sides]
        return {
            frozenset(pair): {"<": pair[0], ">": pair[1]}.get(sign[0], "")
            for pair, sign in zip(pairwise(bare), self.relations, strict=False)
        }

    def contradicts(self, other: "Condition") -> bool:
        return any(other.links.get(pair, smaller) != smaller for pair, smaller in self.links.items())

    @property
    def is_threshold(self) -> bool:
        """Whether it compares a reproduction number with 1."""
        names = [(head_of(side) or ("",))[0] for side in self.sides if not NUMBER.fullmatch(side)]
        is_number = NUMBER_IN_WORDS in self.sides or (len(names) == 1 and is_reproduction_name(names[0]))
        return "1" in self.sides and is_number


@dataclass
class Clause:
    """A hypothesis: any one of its cases, in which all conditions hold."""

    cue: str  # a group of `phrases.CUES`
    start: int
    end: int
    cases: list[list[Condition]] = field(default_factory=lambda: [[]])
    unread: bool = False  # there is more to it

    @property
    def conditions(self) -> list[Condition]:
        return [one for case in self.cases for one in case]


def cited(text: Text, start: int, end: int) -> list[Statement]:
    """The statements whose numbers a stretch of prose names."""
    labels = {match[1] for match in phrases.REFERRED.finditer(text.prose, start, end)} - {None}
    return [one for one in text.statements if labels and (one.label or one.shared) in labels]


def end_of(statement: Statement) -> int:
    return statement.offset + len(f"⟦{statement.rank}⟧")


def conditions_in(reader: Reader, start: int, end: int) -> list[Condition]:
    text = reader.text
    found = [one for statement in text.statements_in(start, end) for one in _printed(reader, statement)]
    found += [*_in_words(text, reader.draft.states, start, end), *_referred(reader, start, end)]
    found += [other for one in found for other in _alike(text, one, start)]
    found.sort(key=lambda one: one.start)
    for i, one in enumerate(found):
        if i and not one.sides[0]:  # the "(> 1)" after R < 1
            one = replace(one, sides=(found[i - 1].sides[0], *one.sides[1:]))
        found[i] = replace(one, aside=one.aside or bool(ASIDE.search(text.prose[start : one.start][-25:])))
    return found


def _printed(reader: Reader, statement: Statement) -> Iterator[Condition]:
    sides, relations = list(statement.sides), list(statement.relations)
    whole = Condition(statement.sides, (), statement, statement.offset, end_of(statement))
    parameters = {x.name for x in reader.model.parameters}
    if not relations:
        return
    last = reader.text.statements[statement.rank - 1]
    between = reader.text.prose[end_of(last) : statement.offset]
    if statement.rank and name_of(str(last)) and between in ("", " ", ".", "·", "*"):
        sides[0], whole = f"{last} {sides[0]}", replace(whole, start=last.offset)  # one product in two formulas
    if relations == ["in"] and (match := INTERVAL.fullmatch(sides[1])):
        sides = [match[2].strip(), sides[0], match[3].strip()]
        relations = ["<" + "=" * (match[1] == "["), "<" + "=" * (match[4] == "]")]
        sides, relations = (
            (sides[1::-1], [relations[0].replace("<", ">")]) if "infty" in match[3] else (sides, relations)
        )
    is_index = sides[0] in ("i", "j", "k", "n") and sides[0] not in parameters
    first = (name_of(sides[0]) or "").removesuffix("0").rstrip("_")
    is_initial = sides[1:] == ["0"] and ">" in relations[0] and first in (*reader.draft.states, "R")
    if (
        "t" in sides
        or is_index
        or is_initial
        or "in" in relations
        or re.search(r"\(\s*(?:0|t_\{?0\}?|\\theta)\s*\)", str(statement))
    ):
        yield whole
    elif set(relations) == {"="}:
        is_numbers = all(is_reproduction_name(name_of(side) or "") for side in sides)
        is_equation = not head_of(sides[0]) and not sides[-1].startswith(("(", r"\{", r"\begin"))
        if NUMBER.fullmatch(sides[-1]) or name_of(sides[0]) in parameters or is_numbers or is_equation:
            firsts = [side for side in sides[:-1] if name_of(side) in parameters] or sides[:1]
            yield from (replace(whole, sides=(side, sides[-1]), relations=("=",)) for side in firsts)
    else:
        for k in reversed(range(len(relations))):
            if relations[k] == "=" and name_of(sides[k]) not in parameters and not NUMBER.fullmatch(sides[k + 1]):
                del sides[k + 1], relations[k]  # of R_0 = formula < 1, the name
        if len(sides) == 2 and (match := TWOFOLD.fullmatch(sides[1])):
            pair = (sides[0], (match[2] or match[3]).strip())
            yield replace(whole, sides=pair, relations=tuple(relations))
            yield replace(whole, sides=pair, relations=(RELATIONS[match[1] or match[4]],), aside=True)
        else:
            yield replace(whole, sides=tuple(sides), relations=tuple(relations))


def _alike(text: Text, condition: Condition, start: int) -> Iterator[Condition]:
    """The first two of R_1, R_2 and R_3 < 1."""
    statement = condition.statement
    own = name_of(condition.sides[0]) if statement and statement.offset == condition.start else None
    position = condition.start
    for one in text.statements_in(start, position)[::-1] if own and statement else ():
        name, between = name_of(one.sides[0]), text.prose[end_of(one) : position]
        if one.relations or not name or not re.fullmatch(r"\s*(?:,|,? and)\s*", between):
            return
        if Name.of(name).base != Name.of(own or "").base and statement and one.block != statement.block:
            return
        position = one.offset
        yield replace(condition, sides=(one.sides[0], *condition.sides[1:]), start=position, end=end_of(one))


def _in_words(text: Text, states: Sequence[str], start: int, end: int) -> Iterator[Condition]:
    for match in phrases.COMPARED.finditer(text.prose, start, end):
        rank, matrix = match["rank"] or match["signed"], match["matrix"] or match["matrix_"]
        one = text.statements[int(rank)] if rank else None
        if one and (set(one.relations) - {"="} or name_of(one.sides[0]) in states):
            continue
        left = one.sides[0] if one else rf"\{matrix[:3].lower().rstrip('a')} J" if matrix else NUMBER_IN_WORDS
        is_sign = match["signed"] or match["matrix_"] or match["zero"]
        right = text.statements[int(match["bound"])].sides[0] if match["bound"] else "0" if is_sign else "1"
        sign = "<" if match["less"] or match["at_most"] or match["negative"] else ">"
        yield Condition((left, right), (sign + "=" * bool(match["equal"] or match["at_most"]),), one, *match.span())


def _referred(reader: Reader, start: int, end: int) -> Iterator[Condition]:
    """Inequalities that are named by their number, or as (H1)."""
    text = reader.text
    for match in phrases.REFERRED.finditer(text.prose, start, end):
        before = text.prose[max(start, match.start() - 20) : match.start()]
        if not (phrases.REFERRING.search(before) or phrases.HOLDING.match(text.prose, match.end())):
            continue
        if phrases.BROKEN.match(text.prose, match.end()):
            continue
        label = re.escape(match[1] or match[2])
        listed = re.search(rf"\b{label}\)?[:.]?((?:[\s,]*(?:and )?⟦\d+⟧)+)\s*(?:[.;•]|\n\n|,?\s*\([A-Z])", text.prose)
        statements = cited(text, *match.span())
        if not statements and listed and label[0].isalpha() and not start <= listed.start() < end:
            statements = text.statements_in(*listed.span(1))
        found = [one for statement in statements for one in _printed(reader, statement) if one.relations]
        if any(set(one.relations) <= set(INEQUALITIES) for one in found):
            is_choice = re.search(r"\bor\b", text.prose[statements[0].offset : statements[-1].offset])
            yield from (replace(one, start=match.start(), end=match.end()) for one in found if not is_choice)


def unusual(words: str) -> list[str]:
    plain = phrases.NAMING.sub("", MARK.sub(" ", phrases.PROPERTIES.sub("", phrases.COMPARED.sub("", words))))
    return [word for word in re.findall(r"[^\W\d_]{2,}", plain.lower()) if not phrases.STOCK.fullmatch(word)]


def clauses(text: Text, conditions: Sequence[Condition], start: int, end: int) -> list[Clause]:
    """The hypotheses in a stretch of prose that asserts nothing. Conditions that no word leads up to have no cue."""
    prose, runs = text.prose, list[list[Condition]]()
    for one in (one for one in conditions if start <= one.start < end):
        last = runs[-1][-1] if runs else None
        gap = prose[last.end : one.start] if last else ""
        is_twin = last and last.statement and one.statement and last.statement.block == one.statement.block
        if last and (phrases.RESTATED.fullmatch(gap) or (is_twin and "only if" in gap) or _is_gloss(last, one, gap)):
            runs[-1][-1] = replace(last, end=one.end, restated=one)
        elif last and phrases.LINK.fullmatch(gap) and not prose.startswith(" implies", one.end):
            runs[-1].append(one)
        else:
            runs.append([one])
    found: list[Clause] = []
    for run in [*runs, []]:
        stop = run[0].start if run else end
        cues = list(phrases.CUES.finditer(prose, start, stop))
        cue = _governing(prose, cues, stop) if run else None
        for other in (one for one in cues if one.lastgroup != "weak" and (not cue or one.start() < cue.start())):
            if not phrases.ALWAYS.match(prose, other.start()) and not phrases.OTHERWISE.match(prose, other.start()):
                found.append(Clause(str(other.lastgroup), other.start(), other.end(), unread=True))
        if run:
            found.append(_clause(prose, cue, run))
            start = run[-1].end
    return found


def _is_gloss(last: Condition, one: Condition, gap: str) -> bool:
    """As in "c < 0 (R_0 > 1)"."""
    return one.aside and gap.strip() == "(" and one.is_threshold != last.is_threshold and "=" not in one.relations


def _governing(prose: str, cues: list[re.Match[str]], stop: int) -> re.Match[str] | None:
    strong = [one for one in cues if one.lastgroup != "weak" and not phrases.ALWAYS.match(prose, one.start())]
    near = [one for one in cues if re.fullmatch(r"[^⟦,.]{0,45}", prose[one.end() : stop])]
    return next(reversed(strong or near), None)


def _clause(prose: str, cue: re.Match[str] | None, run: list[Condition]) -> Clause:
    filler = prose[cue.end() : run[0].start] if cue else ""
    is_led = prose.startswith(" implies", run[-1].end) or all(one.relations == ("=",) for one in run)
    clause = Clause(str(cue.lastgroup) if cue else "weak" * is_led, cue.start() if cue else run[0].start, run[-1].end)
    # "If the rate of treatment r > 1" only names the formula; "if births balance deaths and r > 1" says more.
    clause.unread = bool(unusual(filler) and re.search(r"\b(?:and|or|is|are|not?|ha[sv]e?)\b|,", filler))
    clause.unread |= clause.cue != "weak" and bool(re.search(r"\b(?:and|not)\b", filler))
    gaps = [prose[one.end : other.start] for one, other in pairwise(run)]
    is_or = [bool(re.search(r"\b(?:or|o|ou)\b", gap)) for gap in gaps]
    is_listed = bool(phrases.ONE_OF.search(filler))
    parted = [
        bool(re.search(rf"{phrases.ITEM}|[•;]", gap) if is_listed else re.search(r"[,;)]\s*or\b|or (?:if|when)", gap))
        for gap in gaps
    ]
    if "either" in filler or (is_listed and not any(parted)):
        parted = is_or if any(is_or) else [True] * len(gaps)
    groups: list[list[list[Condition]]] = [[[run[0]]]]  # an "or" within an "and" within an "or"
    for one, is_parted, is_choice in zip(run[1:], parted, is_or, strict=True):
        if is_parted:
            groups.append([[one]])
        elif is_choice:
            groups[-1][-1].append(one)
        else:
            groups[-1].append([one])
    clause.cases = [[one for one in case if one.relations] for group in groups for case in product(*group)]
    is_mixed = any(is_or) and any(len(group) > 1 for group in groups)
    clause.unread |= is_mixed or clause.cue == "unless"
    return clause
