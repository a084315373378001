"""What a sentence asserts: which property, of which point, and under which hypotheses."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from verify.drafting.evidence import theorem_phrases as phrases
from verify.drafting.evidence.labels import OTHER
from verify.drafting.evidence.phrases import POINTS
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.sample import INFECTED
from verify.drafting.families.conditions import ASIDE, Clause, Condition, clauses, conditions_in, unusual
from verify.drafting.families.subjects import Subject, subjects
from verify.drafting.text.text import FULL_STOP, Passage, Text

ITEM = re.compile(
    r"(?:(?<=[,.:;•]\s)|(?<=[,.:;•]\s\s)|(?<=\n)|(?<=then )|(?<=and ))\(?([a-e]|i{1,3}|i?v|vi|[1-6])\)\s(?!is |ha[sv])"
)
SENTENCE_END = re.compile(
    rf"{ITEM.pattern}|{FULL_STOP.pattern}|(?<=[\w⟧)]{{2}})\.\s+(?=[a-z]\w)(?<!resp\. )(?<![Ee]q\. )|;|\Z"
)
ABBREVIATED = re.compile(r"\b(?:resp|cf|i\. ?(?:e|⟦\d+⟧))\.$")
OTHERWISE_AFTER = re.compile(rf"(?:[^,⟦]{{0,40}}?|\W*)(?:{phrases.OTHERWISE.pattern})\W*(?:$|[,.]|and|where)")
OPPOSITES = {"locally": "unstable", "globally": "unstable", "some": "none", "unique": "none", "backward": "forward"}
OF_ENDEMIC = ("none", "unique", "some", "two")


@dataclass
class Assertion:
    what: str  # a group of `phrases.PROPERTIES`
    position: int
    sentence: tuple[int, int]
    subject: Subject | None
    hypotheses: list[Clause]
    unread: bool = False  # it has a further hypothesis
    unusual: list[str] = field(default_factory=list)  # words that may carry one
    implied: bool = False  # it is not said outright
    always: bool = False  # it is said to need no hypothesis

    @property
    def conditions(self) -> list[Condition]:
        return [one for clause in self.hypotheses for one in clause.conditions]


def sentences(text: Text, passage: Passage) -> Iterator[tuple[int, int, str]]:
    """Each with the style of the list whose item it opens. A list of conditions stays with what announces it."""
    found, start, style, is_open = list[tuple[int, int, str]](), passage.start, "", False
    for stop in SENTENCE_END.finditer(text.prose, passage.start, passage.end):
        if ABBREVIATED.search(text.prose, max(0, stop.start() - 12), stop.start() + 1):
            continue
        if (words := text.prose[start : stop.start()]).strip(" \n.,") not in ("", "and"):
            if is_open and "⟦" in words and not phrases.PROPERTIES.search(words) and len(unusual(words)) < 3:
                found[-1] = (found[-1][0], stop.start(), found[-1][2])
            else:
                found.append((start, stop.start(), style))
                is_open = bool(phrases.PROPERTIES.search(words) and phrases.ANNOUNCING.search(words))
            style = ""
        start = stop.end()
        if stop[1] or stop[0] == "•":
            style = "•" if not stop[1] else "1" if stop[1].isdigit() else "i" if stop[1][0] in "iv" else "a"
    return iter(found)


def assertions(reader: Reader, passage: Passage) -> Iterator[Assertion]:
    """A sentence that asserts nothing may suppose something for those after it, up to the end of its item."""
    text, item = reader.text, ""
    supposed: list[tuple[str, Assertion]] = []
    said: list[Assertion] = []
    subject = _earlier_subject(reader, passage)
    for start, end, style in sentences(text, passage):
        if style:
            if supposed and style == "•" and not (said and said[-1].position > supposed[-1][1].position):
                supposed[-1] = ("", supposed[-1][1])  # it heads this list
            supposed, item = [one for one in supposed if one[0] != style], style
        sentence = _Sentence(reader, start, end, conditions_in(reader, start, end))
        if not sentence.properties:
            supposed += [(item, one) for one in sentence.supposition()]
        for one in sentence.assertions(subject, said, bool(style)):
            if not (passage.name or sentence.conditions or one.always):
                one = _concluded(reader, one)
            said.append(one)
            for _, outer in supposed[::-1]:
                one = replace(one, hypotheses=_within(outer.hypotheses, one.hypotheses))
                one.unread, one.unusual = one.unread or outer.unread, one.unusual + outer.unusual
            yield one
        subject = sentence.subjects[-1] if sentence.subjects else subject


def _concluded(reader: Reader, assertion: Assertion) -> Assertion:
    """After "the roots are negative if R < 1", a "hence it is stable" keeps that condition."""
    text, start = reader.text, assertion.sentence[0]
    earlier = Passage(start - len(text.before(start, 400)), start, "")
    for first, last, _ in list(sentences(text, earlier))[-1:] if phrases.HENCE.match(text.prose, start) else ():
        found = [one for one in conditions_in(reader, first, last) if one.is_threshold]
        if len(found) == 1 and not phrases.PROPERTIES.search(text.prose, found[0].end, last):
            return replace(assertion, hypotheses=[Clause("strong", first, last, [found])], implied=True)
    return assertion


def _earlier_subject(reader: Reader, passage: Passage) -> Subject | None:
    """What "it" or "this equilibrium" stands for in a sentence outside a theorem."""
    refers = re.match(
        r"(?i)[^⟦]*\b(?:it|th(?:is|e) (?:equilibrium|point|state))\b", reader.text.prose[passage.start : passage.end]
    )
    found = (
        subjects(reader, passage.start - len(reader.text.before(passage.start, 300)), passage.start) if refers else []
    )
    return found[-1]._replace(by_look=True) if len({one.point for one in found}) == 1 else None


def _within(outer: Sequence[Clause], inner: Sequence[Clause]) -> list[Clause]:
    """A hypothesis holds on until a later one contradicts it."""
    own = [one for clause in inner for one in clause.conditions]
    kept = [c for c in outer if not any(one.contradicts(other) for one in c.conditions for other in own)]
    return [*(replace(one, cue="strong") if one.cue == "iff" else one for one in kept), *inner]


class _Sentence:
    def __init__(self, reader: Reader, start: int, end: int, conditions: list[Condition]) -> None:
        glossed = phrases.GLOSS.search(reader.text.prose, start, end)
        if glossed and phrases.PROPERTIES.search(reader.text.prose, start, glossed.start()):
            rest = phrases.PROPERTIES.search(reader.text.prose, glossed.end(), end) or any(
                one.is_threshold and one.start > glossed.end() for one in conditions
            )
            end = end if rest else glossed.start()
        self.text, self.prose, self.start, self.end = reader.text, reader.text.prose, start, end
        self.conditions, self.subjects = conditions, subjects(reader, start, end)
        found = phrases.PROPERTIES.finditer(self.prose, start, end)
        supposed = [m.span() for m in phrases.ALWAYS.finditer(self.prose, start, end)]
        supposed += [(one.start, one.end) for one in conditions]
        self.properties = [m for m in found if not any(first <= m.start() < last for first, last in supposed)]

    def _blank(self, found: Sequence[Clause], is_paired: bool = False) -> Assertion:
        """With what the words say beside these hypotheses."""
        words = self.prose[self.start : self.end]
        for clause in (one for one in found if one.conditions and not one.unread):
            first, last = clause.start - self.start, clause.end - self.start
            head = self.prose[clause.start : clause.conditions[0].start]
            first += 0 if len(head) < 60 and not re.search(r"small|large|neglig|absen|without", head) else len(head)
            words = words[:first] + "¶" * (last - first) + words[last:]
        words = re.sub(r"\bnone\b", "no endemic equilibrium", phrases.NEAR_ONE.sub("", words))
        goes_on = [
            m[1] for m in re.finditer(r"¶,? (?:and|but|with|or) ([^,¶]*)", words) if not phrases.PROPERTIES.search(m[1])
        ]
        unread = phrases.CITED.search(words) or any(unusual(one) or ("⟦" in one and not is_paired) for one in goes_on)
        unread = unread or any(not one.cue and one.conditions for one in found)
        return Assertion("", self.start, (self.start, self.end), None, [], bool(unread), unusual(words))

    def supposition(self) -> Iterator[Assertion]:
        found = clauses(self.text, self.conditions, self.start, self.end)
        blank, rest = self._blank(found), self.prose[found[-1].end : self.end] if found else ""
        concludes = unusual(rest) or (
            found and not found[-1].cue and re.search(r"\b(?:then|if)\b", self.prose[self.start : found[-1].start])
        )
        if phrases.SUPPOSING.match(self.prose, self.start) or not concludes:
            yield replace(blank, hypotheses=[one for one in found if one.cue])

    def assertions(self, subject: Subject | None, said: list[Assertion], is_item: bool) -> Iterator[Assertion]:
        versions = self._versions()
        for properties, conditions, points in versions:
            bounds = [self.start, *(x for m in properties for x in m.span()), self.end]
            between = [clauses(self.text, conditions, *bounds[k : k + 2]) for k in range(0, len(bounds), 2)]
            _complete(between)
            blank = self._blank([clause for found in between for clause in found], len(versions) > 1)
            governed = self._governed(properties, [[one for one in found if one.cue] for found in between])
            for i, (match, (hypotheses, unsure)) in enumerate(zip(properties, governed, strict=True)):
                before, after = (self.prose[bounds[k] : bounds[k + 1]] for k in (2 * i, 2 * i + 2))
                lead = self.prose[max([bounds[2 * i], *(c.end for c in between[i] if c.conditions)]) : match.start()]
                one = replace(blank, position=match.start(), hypotheses=hypotheses, implied=unsure)
                one.always = bool(phrases.ALWAYS.search(before[-70:]) or phrases.ALWAYS.search(after[:60]))
                is_turned = phrases.OTHERWISE.search(lead) and not (i and OTHERWISE_AFTER.match(before + "x"))
                if is_turned or OTHERWISE_AFTER.match(after + "x" * (match is not properties[-1])):
                    if not _otherwise(one, match, said):
                        continue
                elif not i and said and not is_item:
                    self._go_on(one, said[-1], before)
                if not phrases.DENIED.search(lead.removesuffix("(or ")) or _names(match) == ["none"]:
                    named: list[Subject | None] = [*self._subjects_of(match, points, bounds[2 * i + 3])]
                    for point in named or [subject]:
                        yield from self._stated(replace(one, subject=point), match, after)

    def _versions(self) -> list[tuple[list[re.Match[str]], list[Condition], list[Subject]]]:
        """A sentence with "(unstable)" or "respectively" is two sentences."""
        properties, conditions, points = self.properties, self.conditions, self.subjects
        if len(properties) == 2 and ASIDE.search(self.prose[self.start : properties[1].start()]):
            if not any(one.aside for one in conditions):
                return []
            replaced = [
                one
                for one, other in zip(conditions, [*conditions[1:], None], strict=True)
                if not (other and other.aside)
            ]
            spans = {one: other for one, other in zip(conditions[1:], conditions, strict=False) if one.aside}
            second = [replace(one, start=spans[one].start, aside=False) if one in spans else one for one in replaced]
            return [
                (properties[:1], [one for one in conditions if not one.aside], points),
                (properties[1:], second, points),
            ]
        real = [one for one in conditions if one.relations]
        is_paired = re.search(
            r"(?<!\))(?<!\),) (?:respectively|respectivamente)|according (?:as|to whether)",
            self.prose[self.start : self.end],
        )
        if not is_paired or not properties or (len(properties) == 1 and len(points) < 2):
            return [(properties, conditions, points)] * bool(properties)
        if len(real) != 2 or len(properties) > 2 or len(points) > 2:
            return []
        whole = [replace(one, start=real[0].start, end=real[1].end) for one in real]
        return [([properties[-k]], [whole[k]], points[-k:][:1]) for k in (0, 1)]

    def _governed(
        self, properties: list[re.Match[str]], between: list[list[Clause]]
    ) -> list[tuple[list[Clause], bool]]:
        """The hypotheses of each property, and whether the grammar leaves them in doubt."""
        found: list[tuple[list[Clause], bool]] = []
        leading, unsure = between[0], False
        for i, match in enumerate(properties):
            trailing, following, position = list[Clause](), list[Clause](), match.end()
            for clause in between[i + 1]:
                gap, position = self.prose[position : clause.start], clause.end
                is_served, turns = bool(leading or trailing), phrases.TURNING.search(gap)
                is_wanted = i + 1 < len(properties) and not self._is_trailed(properties[i + 1], between[i + 2])
                anew = (is_wanted and (turns or (is_served and "," in gap))) or (
                    turns and is_served and i + 1 < len(properties)
                )
                if following or anew:
                    following.append(clause)
                elif len(_within(trailing, [clause])) > len(trailing):  # or else it is that of a property unknown to us
                    trailing.append(clause)
            own = _within(leading, trailing)
            if not own and found and not phrases.ALWAYS.search(self.prose, properties[i - 1].end(), match.start()):
                found.append((_within(found[-1][0], []), True))
            else:
                found.append((own, unsure))
            if following:
                adds = phrases.GOING_ON.search(self.prose, match.end(), following[-1].end)
                kept = _within(own, following)
                leading, unsure = kept if adds else following, not adds and len(kept) == len(own) + len(following)
        for i in reversed(range(len(properties) - 1)):  # "it exists and is stable if"
            gap = self.prose[properties[i].end() : properties[i + 1].start()]
            if (
                not found[i][0]
                and not between[i + 1]
                and not phrases.ALWAYS.search(self.prose, self.start, properties[i].start())
            ):
                found[i] = (_within(found[i + 1][0], []), bool(re.search(r",|which", gap)))
        return found

    def _is_trailed(self, match: re.Match[str], after: list[Clause]) -> bool:
        return bool(after) and not phrases.TURNING.search(self.prose, match.end(), after[0].start)

    def _go_on(self, one: Assertion, last: Assertion, before: str) -> None:
        """A sentence may keep the hypotheses of the one before it."""
        kept = _within(last.hypotheses, one.hypotheses)
        if len(kept) == len(last.hypotheses) + len(one.hypotheses) and last.conditions and not one.always:
            if phrases.GOING_ON.search(before) or not one.hypotheses:
                one.hypotheses, one.unread = kept, one.unread or last.unread
            one.implied |= not phrases.GOING_ON.search(before) and not any(
                c.is_threshold for c in one.conditions[len(last.conditions) * (one.hypotheses is kept) :]
            )

    def _subjects_of(self, match: re.Match[str], points: list[Subject], end: int) -> list[Subject]:
        after = [one for one in points if match.start() <= one.position < end]
        if after and (
            _names(match)[0] in OF_ENDEMIC
            and after[0].position < match.end() + 30
            and not match[0].startswith(("exists ", "is ", "does"))
            and match[0] != "exists"
        ):
            return after[:1]
        found = [one for one in points if one.position < match.start()]
        is_around = after and re.fullmatch(
            r"\W*(?:\(\w+\) )?(?:at|around|about|near) (?:the |its )?(?:unique )?",
            self.prose[match.end() : after[0].position],
        )
        if is_around or not found:
            return after[:1]
        if phrases.OTHER_SUBJECT.search(self.prose, found[-1].position, match.start()):
            return [Subject(found[-1].position, OTHER)]
        is_plural = re.search(r"\bare (?:\w+ )?$", self.prose[found[-1].position : match.start()])
        return (
            found[-2:] if is_plural and len(found) > 1 and found[-1].position - found[-2].position < 70 else found[-1:]
        )

    def _stated(self, one: Assertion, match: re.Match[str], after: str) -> Iterator[Assertion]:
        for name in _names(match):
            if match[0] == "exists" and re.search(
                r"(?i)\b(?:unique|one|no|two)\b[^,]*$", self.text.before(match.start(), 60)
            ):
                continue  # the number is said already
            is_bare = match[0].endswith("bifurcation") and name in ("forward", "backward", "transcritical")
            if is_bare and not phrases.OCCURS.search(self.prose[self.start : match.start()] + after[:25]):
                continue
            if (
                name == "locally"
                and one.subject
                and one.subject.point == INFECTED
                and phrases.NEAR_ONE.search(self.prose, self.start, self.end)
            ):
                others = [
                    replace(c, cases=[[x for x in case if not x.is_threshold] for case in c.cases])
                    for c in one.hypotheses
                ]
                yield replace(one, what="forward", hypotheses=others, implied=True)
            elif phrases.NEAR_ONE.search(self.prose, self.start, self.end):
                yield replace(one, what=name, unread=True)
            elif only := [clause for clause in one.hypotheses if clause.cue == "only"]:
                rest = [clause for clause in one.hypotheses if clause.cue != "only"]
                if name in OPPOSITES and (denied := _denied(only, name not in OF_ENDEMIC)):
                    yield replace(
                        one,
                        what=OPPOSITES[name],
                        hypotheses=[*rest, denied],
                        implied=one.implied or name in ("unique", "globally"),
                    )
            else:
                yield replace(one, what=name)


def _complete(between: list[list[Clause]]) -> None:
    """In "a sufficient condition for stability is R < 1", the cue and its conditions stand apart."""
    if len(between) == 2 and len(between[0]) == len(between[1]) == 1:
        (first,), (last,) = between
        if first.unread and not first.conditions and not last.cue and first.end - first.start > len("whenever"):
            last.cue, between[0] = first.cue, []


def _names(match: re.Match[str]) -> list[str]:
    return [name.rstrip("_").removeprefix("also_") for name, words in match.groupdict().items() if words]


def _denied(hypotheses: Sequence[Clause], strictly: bool) -> Clause | None:
    """The opposite of a hypothesis. For stability it leaves out the threshold itself."""
    if len(hypotheses) != 1 or hypotheses[0].unread or not (clause := hypotheses[0]).conditions:
        return None
    opposite = [other for one in clause.conditions if (other := one.negated(strictly))]
    if len(opposite) < len(clause.conditions) or 1 < len(clause.cases) < len(opposite):
        return None
    return replace(clause, cue="strong", cases=[opposite] if len(clause.cases) > 1 else [[one] for one in opposite])


def _otherwise(one: Assertion, match: re.Match[str], said: Sequence[Assertion]) -> bool:
    """Gives an assertion the opposite of the last hypothesis, unless it closes a list of several cases."""
    is_count = _names(match)[0] in OF_ENDEMIC
    hypotheses = [clause for clause in said[-1].hypotheses if clause.conditions or clause.unread] if said else []
    cases = {other.conditions[-1].start for other in said if other.what in OF_ENDEMIC and other.conditions}
    denied = _denied(hypotheses[-1:], not is_count)
    if denied is None or (is_count and len(cases) > 1) or (denied.cases[1:] and not denied.conditions[0].is_threshold):
        return False
    own = [clause for clause in one.hypotheses if clause.start > said[-1].position and clause.start != denied.start]
    one.hypotheses, one.unread = [*_within(hypotheses[:-1], []), denied, *own], one.unread or said[-1].unread
    one.implied = len(denied.cases) > 1 or not denied.conditions[0].is_threshold or said[-1].what == "globally"
    one.implied &= not (len(denied.cases) == 1 and denied.conditions[0].is_threshold)
    last = said[-1].subject
    return not (
        last
        and last.point == INFECTED
        and not is_count
        and denied.conditions[0].is_threshold
        and not POINTS.search(match.string, said[-1].position, match.start())
    )
