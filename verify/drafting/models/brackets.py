"""The ways to balance a formula's brackets with one edit."""

import re
from collections.abc import Iterator

BRACKET = re.compile(r"\\[{}]|[()\[\]]")
GAP = re.compile(r"(?<=[\w}])(?=\s*(?:[-+]|$|[A-Z]|\\(?!cdot|times)[a-z]))")
START = re.compile(r"(?:^|(?<=[-+]))\s*")
MAX_WAYS = 60


def is_unbalanced(tex: str) -> bool:
    opened: list[str] = []
    for bracket in BRACKET.findall(tex):
        if bracket[-1] in "([{":
            opened.append(bracket[-1])
        elif not opened or opened.pop() + bracket[-1] not in ("()", "[]", "{}"):
            return True
    return bool(opened)


def rebracketed(tex: str) -> list[str]:
    """The smallest edits first: a bracket of another kind, one too many, one too few."""
    if not is_unbalanced(tex):
        return []
    plain = BRACKET.sub(lambda match: "(" if match[0][-1] in "([{" else ")", tex)
    ways = [plain] if not is_unbalanced(plain) else [way for way in _edits(plain) if not is_unbalanced(way)]
    return list(dict.fromkeys(ways))[:MAX_WAYS]


def _edits(tex: str) -> Iterator[str]:
    for match in BRACKET.finditer(tex):
        yield f"{tex[: match.start()]} {tex[match.end() :]}".strip()
    for pattern, bracket in ((GAP, ")"), (START, "(")):
        for match in pattern.finditer(tex):
            yield f"{tex[: match.end()]}{bracket}{tex[match.end() :]}"
