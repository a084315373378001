"""Forms of a paper file that are not its own, but can mean only one thing."""

import re
import tomllib
from contextlib import suppress
from typing import Any, get_args

from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.papers.schema import Kind

FENCE = re.compile(r"\s*(?:```+|~~~+)\s*\{?\.?(\w*)\}?\s*")
WHOLE_NUMBERS = ("power", "line", "page")


def unfenced(text: str) -> str:
    """The TOML in the code fences of Markdown, on the lines where it stood. Prose and other languages are blanked."""
    lines = text.split("\n")
    if not any(map(FENCE.fullmatch, lines)):
        return text
    with suppress(ValueError, RecursionError):
        tomllib.loads(text)
        return text  # the fence is within a string
    first = next(k for k, line in enumerate(lines) if FENCE.fullmatch(line))
    if re.search(r"(?m)^\s*format\s*=", "\n".join(lines[:first])):  # it was copied from below its opening fence
        return "\n".join("" if FENCE.fullmatch(line) else line for line in lines)
    kept, language = [], None
    for line in lines:
        if fence := FENCE.fullmatch(line):
            language = fence[1].lower() if language is None else None
        kept.append(line if not fence and language in ("", "toml", "ini", "text") else "")
    return "\n".join(kept) if any(kept) else text


def respell(data: dict[str, Any]) -> None:
    """Settles the case and the hyphens of fixed words, and whole numbers in quotes."""
    if data.get("format") == "1":
        data["format"] = 1
    named = {name for model in _tables(data.get("models")) for name in _keys(model.get("equilibria"))}
    for claim in _tables(data.get("claims")):
        for table in (claim, *_tables(claim.get("alternatives"))):
            _choose(table, "kind", get_args(Kind))
            _choose(table, "at", (*named, DISEASE_FREE, ENDEMIC))
            for key in WHOLE_NUMBERS:
                if isinstance(table.get(key), str) and re.fullmatch(r"[0-9]{1,9}", table[key]):
                    table[key] = int(table[key])


def _tables(value: object) -> list[dict[str, Any]]:
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return [one for one in members if isinstance(one, dict)]


def _keys(value: object) -> list[str]:
    return list(value) if isinstance(value, dict) else []


def _choose(table: dict[str, Any], key: str, words: tuple[str, ...]) -> None:
    def bare(word: str) -> str:
        return re.sub(r"[\s_‐–-]", "", word).lower()

    if isinstance(given := table.get(key), str) and len(alike := [w for w in words if bare(w) == bare(given)]) == 1:
        table[key] = alike[0]
