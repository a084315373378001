"""What a sentence asserts: which property, of which point, and under which conditions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from verify.algebra.conditions import AllOf, Compare
from verify.drafting.evidence import phrases
from verify.drafting.evidence.labels import BY_WORDS, OTHER
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Term
from verify.drafting.evidence.sample import ANYWHERE, Point
from verify.drafting.text.statements import INEQUALITIES, Statement, name_of
from verify.drafting.text.text import FULL_STOP, MARK, Passage, Text

SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
OPPOSITE = {"<": ">", "<=": ">", ">": "<", ">=": "<"}  # "otherwise" leaves out the threshold itself
SENTENCE_END = re.compile(rf"{FULL_STOP.pattern}|;|(?<=[,.:;] )\(?(?:[a-d]|i+v?|[1-4])\) |\Z")


@dataclass(frozen=True)
class Condition:
    sides: tuple[str, ...]
    relations: tuple[str, ...]
    statement: Statement | None
    position: int

    def negated(self) -> "Condition | None":
        simple = len(self.relations) == 1 and self.relations[0] in OPPOSITE
        return replace(self, relations=(OPPOSITE[self.relations[0]],)) if simple else None

    def tex(self) -> str:
        steps = zip(self.relations, self.sides[1:], strict=True)
        return self.sides[0] + "".join(f" {SIGNS.get(sign, sign)} {side}" for sign, side in steps)


@dataclass
class Assertion:
    property: str  # a group of `phrases.PROPERTIES`
    position: int
    point: Point | None
    conditions: list[Condition]
    iff: bool = False
    by_look: bool = False  # only the look of a label says which point it is
    unusual: list[str] = field(default_factory=list)  # words that may carry a hypothesis
    cites: bool = False  # a hypothesis stands elsewhere


def conditions_in(text: Text, start: int, end: int) -> list[Condition]:
    found = []
    for one in text.statements_in(start, end):
        skipped = len(one.equal) - 1 if len(one.equal) < len(one.sides) else 0  # of R_0 = formula < 1, the name
        sides, relations = (one.sides[0], *one.sides[skipped + 1 :]), one.relations[skipped:]
        if (relations and set(relations) <= {*INEQUALITIES, "!="}) or (relations == ("=",) and sides[1] in ("0", "1")):
            found += [Condition(sides, relations, one, one.offset)] * (
                sides[0] not in ("t", *"ijk" * (relations == ("=",))) and not sides[0].endswith("(0)")
            )
    for match in phrases.HOLDS.finditer(text.prose, start, end):
        for one in cited(text, *match.span()):
            is_condition = one.relations and set(one.relations) <= set(INEQUALITIES)
            found += [Condition(one.sides, one.relations, one, match.start())] * bool(is_condition)
    for match in phrases.COMPARED.finditer(text.prose, start, end):
        one = text.statements[int(match["rank"])] if match["rank"] else None
        sign = ("<" if match["less"] else ">") + "=" * bool(match["equal"])
        found.append(Condition((one.sides[0] if one else "R_0", "1"), (sign,), one, match.start()))
    return sorted(found, key=lambda condition: condition.position)


def cited(text: Text, start: int, end: int) -> list[Statement]:
    """The statements whose numbers a stretch of prose names."""
    labels = set(re.findall(r"\(([A-Z]?[\d.]+[a-z]?)\)", text.prose[start:end]))
    return [one for one in text.statements if labels and (one.label or one.shared) in labels]


def read_condition(reader: Reader, condition: Condition, point: Point = ANYWHERE) -> Term | None:
    statements = reader.text.statements_in(0, condition.position + 1)
    statement = condition.statement or (statements[-1] if statements else None)
    tex = re.sub(r"^([^()<>]+?)\([^(),]{1,8}\)(?= [<>\\=])", r"\1", condition.tex())  # R(phi) is R
    tex = tex if name_of(tex.partition(" ")[0]) else condition.tex()
    term = statement and (
        reader.read(condition.tex(), statement, point) if tex == condition.tex() else _called(reader, tex, statement)
    )
    return term if term and isinstance(term.value, Compare | AllOf) and not term.names.unknown else None


def _called(reader: Reader, tex: str, statement: Statement) -> Term | None:
    name, rest = tex.split(" ", 1)
    number = reader.number(name, statement) if name.isalpha() else None
    return reader.read(rf"{{{number.bodies[0]}}} {rest}" if number else tex, statement)


def conditions_of(reader: Reader, theorem: Passage) -> list[Term]:
    """The hypotheses that a theorem names first."""
    found = conditions_in(reader.text, theorem.start, theorem.end)
    return [term for one in found if (term := read_condition(reader, one))]


def sentences(text: Text, passage: Passage) -> Iterator[tuple[int, int]]:
    start = passage.start
    for stop in SENTENCE_END.finditer(text.prose, passage.start, passage.end):
        if text.prose[start : stop.start()].strip():
            yield start, stop.start()
        start = stop.end()


def assertions(reader: Reader, passage: Passage) -> Iterator[Assertion]:
    """A sentence that asserts nothing supposes something for those after it."""
    text, supposed, odd, cited = reader.text, list[Condition](), list[str](), False
    last: Assertion | None = None
    for start, end in sentences(text, passage):
        words = text.prose[start:end]
        odd_here, cited_here = _unusual(words), bool(phrases.CITED.search(words))
        properties = list(phrases.PROPERTIES.finditer(text.prose, start, end))
        if not properties:
            supposed += conditions_in(text, start, end)
            odd, cited = odd + odd_here, cited or cited_here
        elif not phrases.PAIRED.search(words):
            for one in _in_sentence(reader, start, end, properties, last):
                one.conditions = [*supposed, *one.conditions]
                one.unusual, one.cites = odd + odd_here, one.cites or cited or cited_here
                last = one
                yield one


def _unusual(words: str) -> list[str]:
    plain = phrases.NAMING.sub("", MARK.sub(" ", phrases.COMPARED.sub("", words)))
    return [word for word in re.findall(r"[a-z]{2,}", plain.lower()) if not phrases.STOCK.fullmatch(word)]


def _in_sentence(
    reader: Reader, start: int, end: int, properties: list[re.Match[str]], last: Assertion | None
) -> Iterator[Assertion]:
    prose, conditions = reader.text.prose, conditions_in(reader.text, start, end)
    ends = [match.start() for match in properties[1:]] + [end]
    leading = [one for one in conditions if one.position < properties[0].start()]
    split = [
        _after(prose, conditions, m.end(), stop, stop < end, bool(leading))
        for m, stop in zip(properties, ends, strict=True)
    ]
    points = _points(reader, start, end)
    for i, (match, stop) in enumerate(zip(properties, ends, strict=True)):
        trailing, following = split[i]
        # "Stable for R_0 < 1" overrides an earlier "if R_0 > 1"; "stable and unique if" shares its condition.
        own = [one for one in leading if one.sides[0] not in [other.sides[0] for other in trailing]] + trailing
        if not own and split[i + 1 :] and not re.search("[,⟦]", prose[match.end() : stop]):
            own = split[i + 1][0]
        since, tail = properties[i - 1].end() if i else start, prose[match.end() : stop]
        unread = False
        if re.match(r"\W*otherwise", tail) or re.search(r"(?i)otherwise[^⟦]*$", prose[since : match.start()]):
            own = [one for c in (last.conditions if last else []) if (one := c.negated())]
            unread = not last or len(last.conditions) != 1 or not own
        elif not own and not i and last and phrases.GOING_ON.match(prose[start:end].lstrip()):
            own = last.conditions
        leading = following or leading
        subject = [one for one in points if one[0] < match.start()] or [one for one in points if one[0] < stop][:1]
        _, point, by_look = subject[-1] if subject else (0, last.point if last else None, bool(last and last.by_look))
        iff = bool(re.search(r"\biff\b|if and only if", tail))
        unread |= bool(
            re.search(r"(?<!if and )only (if|when)", tail) or phrases.DENIED.search(prose[start : match.start()])
        )
        for name in [key for key, value in match.groupdict().items() if value] if not unread else ():
            last = Assertion(name, match.start(), point, own, iff, by_look)
            yield last


def _after(
    prose: str, conditions: list[Condition], start: int, end: int, goes_on: bool, led: bool
) -> tuple[list[Condition], list[Condition]]:
    """The conditions between two properties: those of the first, and those that lead up to the second."""
    trailing: list[Condition] = []
    following: list[Condition] = []
    for one in (one for one in conditions if start <= one.position < end):
        gap, start = prose[start : one.position], one.position
        anew = goes_on and (phrases.TURNING.search(gap) or (led and not trailing and re.match(r"\s*,", gap)))
        (following if following or anew else trailing).append(one)
    return trailing, following


def _points(reader: Reader, start: int, end: int) -> list[tuple[int, Point, bool]]:
    """The points that a sentence names, and for each whether only the look of its label tells."""
    text, labels = reader.text, reader.study.labels
    found = [(m.start(), BY_WORDS[str(m.lastgroup)], False) for m in phrases.POINTS.finditer(text.prose, start, end)]
    for one in text.statements_in(start, end):
        named = [position for position, _, by_look in found if 0 < one.offset - position < 70 and not by_look]
        is_apposition = named and not re.search(r"⟦|\b(is|and|if|then)\b", text.prose[named[-1] : one.offset])
        is_label = len(one.sides) == 1 or one.sides[-1].startswith("(")
        if (
            is_label
            and not is_apposition
            and not re.search(r"\b(in|on|of|inside|within) $", text.prose[start : one.offset])
        ):
            known, look = labels.point(one.sides[0], one.offset), labels.by_look(one.sides[0])
            is_subject = re.match(r"⟦\d+⟧,? (is|exists|of)\b", text.prose[one.offset : one.offset + 20])
            found += [(one.offset, known or look or OTHER, not known)] * bool(known or look or is_subject)
    return sorted(found, key=lambda one: one[0])
