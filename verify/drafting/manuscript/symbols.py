"""What a name or a phrase is likely to stand for: an equilibrium, a coordinate of one, or another name misspelt."""

import re
from dataclasses import replace
from functools import lru_cache

from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.notation.names import Name, Vocabulary

ELSEWHERE = "another"  # an equilibrium that is neither of the two: extinction, or one strain alone
POINT_WORDS = re.compile(
    r"(?P<other>\b(?:predator|prey|immune|immunity|CTL|antibody|mosquito|vector|strain)[ -]free"
    r"|\b(?:boundary|axial|extinction|\w+-only) (?:equilib|steady))"
    r"|(?P<free>\b(?!(?:is|are|the|a|of|and|scale|drug) )[a-z\d]+[ -]+free\b(?! from| of| vir| cell| param| var)"
    r"|\bnon[ -]?endemic|\b(?:uninfected|non-?infected|no-\w+) (?:equilib|steady)|(?-i:\b[DI]FEP?\b))"
    r"|(?P<endemic>\bendemic|(?-i:\bEEP?\b)|\bnon[ -][a-z]+[ -]free"
    r"|\b(?:positive|interior|infected|infection|chronic|persisten(?:t|ce)|co-?existence|non-?trivial|\w+-present)"
    r" (?:equilib|steady|fixed))",
    re.IGNORECASE,
)
# What may stand between such words and the label that they introduce.
INTRODUCING = re.compile(
    r"(ri(um|a))?(\W|\([^()]*\)|\b(equilibrium|steady|state|point|solution|of|the|this|model|system|which|we|is|be"
    r"|always|exists|denoted?|given|defined|by|as|at|namely|say)\b)*",
    re.IGNORECASE,
)
LOOKALIKES = [
    {"v", "nu", "upsilon"}, {"k", "kappa"}, {"a", "alpha"}, {"n", "eta"}, {"u", "mu"}, {"w", "omega"}, {"p", "rho"},
    {"epsilon", "varepsilon"}, {"y", "gamma"}, {"x", "chi"}, {"t", "tau"},
]  # fmt: skip


def point_of(words: re.Match[str]) -> str:
    return ELSEWHERE if words["other"] else DISEASE_FREE if words["free"] else ENDEMIC


def point_in(words: str) -> str | None:
    """The equilibrium that some words mention last, if it is one of the two."""
    points = [point_of(match) for match in POINT_WORDS.finditer(words)]
    return points[-1] if points and points[-1] != ELSEWHERE else None


def point_introduced(words: str) -> str | None:
    """The equilibrium that some words end on, so that a label after them is its name."""
    *_, last = None, *POINT_WORDS.finditer(words)
    return point_of(last) if last and INTRODUCING.fullmatch(words[last.end() :][:120]) else None


def point_key(label: str) -> str:
    return "$" + re.sub(r"[\s{}]", "", label[:80]).replace("\\ast", "*").replace("\\star", "*")


def is_threshold(name: str) -> bool:
    """R_0 and its like are no values of a state R."""
    spelled = Name.of(name)
    return spelled.base in ("R", "calR") and spelled.subscript in ("0", "o", "e")


def undecorated(name: str, among: Vocabulary, numbered: bool = False) -> tuple[str, str | None] | None:
    """The state or shorthand of which a name such as S_0, S^* or a barred S is a value, and the point if it shows."""
    spelled = Name.of(name)
    stem = replace(spelled, accent="", label="", marks=())
    if "inf" in spelled.marks:
        return None
    if stem != spelled and str(stem) in among.varying and spelled.label in ("", "0", "o", "e", "E"):
        return str(stem), DISEASE_FREE if spelled.label in ("0", "o") or "circ" in spelled.marks else None
    for subscript in dict.fromkeys(
        re.sub(pattern, "", spelled.subscript) for pattern in ("_?[0o]$", "^0_?", "_?e$", *["_?[1-9]$"] * numbered)
    ):
        if (
            subscript != spelled.subscript
            and not spelled.label
            and (plain := str(replace(stem, subscript=subscript))) in among.varying
        ):
            return plain, None if spelled.subscript[-1] in "e123456789" and spelled.subscript[
                0
            ] != "0" else DISEASE_FREE
    return None


@lru_cache(maxsize=1 << 12)
def _outline(name: str) -> tuple[str, ...]:
    spelled = Name.of(name)
    base = next((min(group) for group in LOOKALIKES if spelled.base in group), spelled.base.lower())
    return base, spelled.subscript.lower().replace("o", "0"), spelled.label, spelled.accent, *spelled.marks


def lookalike(name: str, among: frozenset[str]) -> str | None:
    """The one known name that differs from this one by its case, or by a letter of like shape."""
    found = [other for other in among if _outline(other) == _outline(name)]
    best = [other for other in found if other[0].islower() == name[0].islower()] or found
    return best[0] if len(best) == 1 else None
