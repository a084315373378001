"""The stock wording of theorems: which property a sentence asserts of which point, and under which conditions."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from verify.drafting.manuscript.document import FULL_STOP, MARK, Document, Passage
from verify.drafting.manuscript.statements import INEQUALITIES, Statement
from verify.drafting.manuscript.symbols import ELSEWHERE, POINT_WORDS, point_of
from verify.dynamics.model import DISEASE_FREE, ENDEMIC

PRESENT = r"(?= (?:positive )?(?:endemic|positive|interior) (?:equilib|steady))"
PROPERTY = re.compile(
    r"(?P<globally>globally(?:[ -]asymptotically)?[ -]stable|asymptotically (?:globally stable|stable globally)"
    r"|(?-i:\bGAS\b))"
    r"|(?P<locally>(?:locally[ -])?asymptotically(?: locally)?[ -]stable|locally[ -]stable|(?-i:\bLAS\b))"
    r"|(?P<unstable>\bunstable\b)|(?P<other>\bstable\b|\bexists\b(?! a| uniquely))"
    rf"|(?P<none>\bno{PRESENT})"
    rf"|(?P<unique>\b(?:has|have|exists?|is|admits|possesses) (?:a unique|exactly one|one and only one){PRESENT}"
    r"|\bunique(?= endemic equilibrium(?: point)?(?: ⟦\d+⟧)? exists)|\bexists (?:and is unique|uniquely))"
    r"|\b(?:undergoes|exhibits|has) (?:an? )?(?:(?P<forward>forward)|(?P<backward>backward))"
    r"(?: \(?transcritical\)?)? bifurcation",
    re.IGNORECASE,
)
CLAIMS = {
    "globally": ("stability", "globally stable"),
    "locally": ("stability", "locally stable"),
    "unstable": ("stability", "unstable"),
    "none": ("existence", "none"),
    "unique": ("existence", "exactly one"),
    "forward": ("bifurcation", "forward"),
    "backward": ("bifurcation", "backward"),
}
# Any other word may carry a hypothesis.
STOCK = re.compile(
    r"an?|the|of|for|in|on|at|to|by|as|is|are|be|its?|this|that|which|then|and|but|while|whereas|iff?|only|when(ever)?"
    r"|provided|otherwise|has|have|there|exists?|admits|possesses|given|defined|denoted|system|models?|equations?|eq"
    r"|equilibri(um|a)|point|steady|state|solution|unique|exactly|one|no|positive(ly)?|endemic|interior|(un)?infected"
    r"|free|dfe|eep?|las|gas|(loc|glob)al(ly)?|asymptotically|(un)?stable|stability|basic|reproducti(on|ve)|number"
    r"|ratio|region|feasible|invariant|domain|set|moreover|further(more)?|also|however|hence|thus|therefore|so|we|can"
    r"|conclude|follows|let|suppose|assume|holds|i+|theorem|lemma|proposition|corollary|becomes|biologically|with"
    r"|respect|under|flow|closed|attracting|always|proposed|our|threshold|quantity|effective|control|associated"
    r"|corresponding|above|considered|within|inside|nonlinear|non|linear|dynamical|undergoes|exhibits|forward"
    r"|backward|transcritical|bifurcation|chronic|infection|addition|case"
)
# What only names a model or a point: a reference, a label, or an acronym such as SEIR or HIV.
NAMING = r"\([^()]*\)|\w+[_^]\w+|[\w-]+(?=[- ]free)|\b[A-Z]{2,}[\w/-]*(?= (?:epidemic )?model)|\bepidemic(?= model)"
COMPARED = re.compile(
    r"(⟦\d+⟧)\)?,? (?:is (?:strictly )?(?:(less|smaller|below)|greater|larger|above)(?: than)?|exceeds)"
    r" (?:one|unity|1)\b"
)
TOPIC = re.compile(
    r"(?i)stable|\b[GL]AS\b|\b(no|unique|one) (positive )?(endemic|positive|interior)|invariant|unique|ward \S* ?bifurc"
)
GOING_ON = re.compile(r"[a-z]|Moreover|Further|Also|In addition|In this case")
# Two statements in one sentence, or a choice of hypotheses.
PAIRED = re.compile(r"respectively|\bresp\b|\((un)?stable\)|⟧\W*\bor\b[^⟦]{0,12}⟦")
SENTENCE_END = re.compile(rf"{FULL_STOP.pattern}|\n\s*\n(?=[*_]*[A-Z][a-z])|;|\Z")
CONNECTIVE = re.compile(r"\b(if|iff|when|whenever|for|provided)\b")
CITED = re.compile(  # a hypothesis that stands elsewhere
    r"(?i:\b(if|and|when|that|under|assume|suppose|let|provided)) \([^()]*\)(?! (has|is|admits|possesses|there|the)\b)"
    r"|\b[A-Z]\d\b(?! is)|[^⟧,] holds"
)
HEDGE = re.compile(r"\b(not|never|may|might|can be|cannot|could|whether)\b[^,⟦]{0,20}$")
OPPOSITE = {"<": ">", "<=": ">", ">": "<", ">=": "<"}


@dataclass(frozen=True)
class Sentence:
    start: int
    text: str
    theorem: Passage | None
    supposed: str = ""  # the theorem's earlier sentences that assert nothing
    previous: str = ""  # the last of those that do


@dataclass(frozen=True)
class Assertion:
    kind: str
    printed: str
    at: str
    conditions: list[Statement]
    iff: bool
    guessed: bool  # only the look of a label says which point it is


def sentences(document: Document) -> Iterator[Sentence]:
    """Those that may state a theorem."""
    start = 0
    for stop in SENTENCE_END.finditer(document.prose):
        text = document.prose[start : stop.start()]
        if len(text) < 700 and (topic := TOPIC.search(text)):
            theorem = document.theorem(start + topic.start())
            earlier = SENTENCE_END.split(document.prose[theorem.start : start][-1000:]) if theorem else []
            supposed = [part for part in earlier if not TOPIC.search(part)]
            blank = len(text) - len(text.lstrip())
            previous = [part for part in earlier if TOPIC.search(part)]
            yield Sentence(start + blank, text[blank:], theorem, " ".join(supposed), "".join(previous[-1:]))
        start = stop.end()


def is_condition(statement: Statement) -> bool:
    valued = statement.relations == ("=",) and statement.sides[1] in ("0", "1")
    return valued or (bool(statement.relations) and statement.relations[-1] in INEQUALITIES)


def is_region(statement: Statement) -> bool:
    return statement.sides[-1].startswith(r"\{")


class Wording:
    """`inside` holds the statements of each formula, by its number. `label` gives the point that one names, and
    whether that is a guess."""

    def __init__(
        self,
        sentence: Sentence,
        inside: Mapping[int, list[Statement]],
        label: Callable[[Statement], tuple[str | None, bool]],
    ) -> None:
        def hypotheses(words: str) -> list[str]:
            return [m[0] for m in MARK.finditer(words) if any(map(is_condition, inside.get(int(m[1]), [])))]

        own = re.sub(r"\([GL]AS\)", "", sentence.text)
        # A clause with no hypothesis of its own may rest on that of the clause before.
        dependent = hypotheses(sentence.previous) and not hypotheses(own)
        going_on = dependent and GOING_ON.match(own) and not hypotheses(sentence.supposed)
        carried = hypotheses(PROPERTY.split(sentence.previous)[0]) if going_on else []
        text = " ".join([*sentence.supposed.split(), *carried, *own.split()])
        signs = {match[1]: "<" if match[2] else ">" for match in COMPARED.finditer(text)}
        self.text = COMPARED.sub(r"\1", text)
        self.statements = [
            (
                m.start(),
                replace(s, sides=(*s.sides, "1"), relations=(*s.relations, signs[m[0]])) if m[0] in signs else s,
            )
            for m in MARK.finditer(self.text)
            for s in inside.get(int(m[1]), [])
        ]
        self.conditions = [(position, s) for position, s in self.statements if is_condition(s)]
        self.points = [(match.start(), point_of(match), False) for match in POINT_WORDS.finditer(self.text)]
        words = re.findall(r"[a-z]{2,}", re.sub(NAMING, "", self.text).lower())
        cited = CITED.search(self.text)
        self.is_stock = all(map(STOCK.fullmatch, words)) and not cited and not dependent
        for position, statement in self.statements:
            if is_condition(statement):
                continue
            at, guessed = label(statement)
            if at:
                self.points += [(position, at, guessed)] * (at == ELSEWHERE or not self._just_named(position))
            elif self.text[:position].endswith(" in ") and re.fullmatch(r"[^(,]*_\{?0\}?", statement.sides[0]):
                self.is_stock = False  # the part of the region without infection
            elif statement.relations and not is_region(statement):
                self.is_stock = False
            elif re.match(r"⟦\d+⟧,? is\b", self.text[position:]) and not self._just_named(position):
                self.points += [(position, ELSEWHERE, True)] * (not re.search(r"\b(in|on|of) $", self.text[:position]))

    def _just_named(self, position: int) -> bool:
        """Whether words such as "endemic equilibrium" stand right before a place, and so say what it is."""
        ends = [match.end() for match in POINT_WORDS.finditer(self.text, 0, position)]
        return bool(ends) and position - ends[-1] < 45 and not re.search(r"⟦|\bis\b", self.text[ends[-1] : position])

    def assertions(self) -> Iterator[Assertion]:
        text, properties = self.text, [] if PAIRED.search(self.text) else list(PROPERTY.finditer(self.text))
        ends = [match.start() for match in properties[1:]] + [len(text)] * bool(properties)
        leading = [s for position, s in self.conditions if properties and position < properties[0].start()]
        split = [self._after(m.end(), end, bool(leading)) for m, end in zip(properties, ends, strict=True)]
        previous: list[Statement] = []
        for i, (match, end) in enumerate(zip(properties, ends, strict=True)):
            trailing, following = split[i]
            # "Stable for R_0 < 1" overrides an earlier "if R_0 > 1"; "stable and unique if" shares its condition.
            own = [s for s in leading if s.sides[0] not in [t.sides[0] for t in trailing]] + trailing
            if not own and split[i + 1 :] and not re.search("[,⟦]", text[match.end() : end]):
                own = split[i + 1][0]
            since = properties[i - 1].end() if i else 0
            if re.match(r"\W*otherwise", text[match.end() :]) or re.search(
                r"otherwise[^⟦]*$", text[since : match.start()]
            ):
                own = _negated(previous)
            previous, leading = own, following or leading
            points = [(at, guessed) for position, at, guessed in sorted(self.points) if position < match.start()]
            kind, printed = CLAIMS.get(match.lastgroup or "", ("", ""))
            if kind in ("existence", "bifurcation") and not re.search("is unique|uniquely", match[0]):
                points = [(ENDEMIC, False)]
            at = points[-1][0] if points else ""
            if (
                kind
                and (at == ENDEMIC or (at == DISEASE_FREE and kind == "stability"))
                and not HEDGE.search(text[: match.start()])
            ):
                words = text[match.end() : end]
                if not re.search(r"(?<!if and )only (if|when)", words) and (own or "otherwise" not in text):
                    iff = bool(re.search(r"\biff\b|if and only if", words))
                    yield Assertion(kind, printed, at, own, iff, (at, False) not in points)

    def _after(self, start: int, end: int, leading: bool) -> tuple[list[Statement], list[Statement]]:
        """The conditions between two properties: those of the first, and those that lead up to the second."""
        trailing: list[Statement] = []
        following: list[Statement] = []
        for position, statement in self.conditions:
            if start <= position < end:
                gap, start = self.text[start:position], position
                turns = re.search(r"\b(and|but|while|whereas|however)\b.*" + CONNECTIVE.pattern, gap)
                anew = end < len(self.text) and (turns or (leading and not trailing and re.match(r"\s*,", gap)))
                (following if following or anew else trailing).append(statement)
        return trailing, following


def _negated(conditions: list[Statement]) -> list[Statement]:
    """What "otherwise" is taken to mean. It leaves out the threshold itself."""
    simple = len(conditions) == 1 and len(conditions[0].relations) == 1 and conditions[0].relations[0] in OPPOSITE
    return [replace(conditions[0], relations=(OPPOSITE[conditions[0].relations[0]],))] if simple else []
