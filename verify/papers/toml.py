"""TOML text to a PaperFile, with the line and the likely cause of each fault."""

import re
import tomllib
from decimal import Decimal
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from verify.papers.files import InputError, suggestion
from verify.papers.schema import FORMAT, Claim, Kind, PaperFile
from verify.papers.spellings import respell, unfenced

Place = tuple[str | int, ...]
KEY = r"""(?:[^\s.="'\[\]#]+|"[^"\n]*"|'[^'\n]*')"""
DOTTED = rf"{KEY}(?:\s*\.\s*{KEY})*"
HEADER, ASSIGNMENT = re.compile(rf"\s*(\[\[?)\s*({DOTTED})\s*\]\]?\s*(#.*)?$"), re.compile(rf"\s*({DOTTED})\s*=")
SPACES = dict.fromkeys(map(ord, "\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\u3000"), " ")
HINTS = [
    (
        r'"[^"]*\\[A-Za-z{}(\[,;! ]',
        "a backslash in double quotes is an escape in TOML, so put LaTeX in 'single quotes'",
    ),
    (r"=\s*-?\d+,\d", "write decimals with a point, as in 0.5"),
    (r"=\s*-?(\.\d|\d+\.(?!\d))", "TOML needs a digit on each side of a decimal point"),
    (r'"[^"]*[^\x00-\x7f]\\', "the file seems to be in a code page of its own; save it as UTF-8"),
    ("[“”‘’]", "use straight quotes"),
    (
        r"^\s*[^\"'=\[#]*[^\w\s.=\-][^\"'=]*=|^\s*\w*[^\x00-\x7f]\w*\s*=",
        "put quotes round a key that holds more than ASCII letters, digits and _",
    ),
    (r"=\s*'[^']*'[^']*'", "put a formula with a prime in '''triple quotes'''"),
    (r"=\s*[^\"'\[{\s]\S*[^\d\s]", "put quotes round a formula"),
]
EXPECTED = {
    "string_type": "text",
    "list_type": "a list",
    "dict_type": "a table",
    "model_type": "a table",
    "int_type": "a whole number",
    "bool_type": "true or false",
}


class Source:
    """A paper file's text, which knows the line of each key."""

    def __init__(self, text: str, file: str) -> None:
        self.text, self.file = unfenced(text.translate(SPACES)), file
        self._lines: dict[Place, int] = {}
        self.origins: list[int] = []  # once families are written out: for each claim, its place among the file's
        table: Place = ()
        counts: dict[Place, int] = {}
        quoted = False
        for number, line in enumerate(self.text.split("\n"), 1):
            if not quoted and (header := HEADER.match(line)):
                table = _keys(header[2])
                if table[:1] in counts and len(table) > 1:
                    table = (table[0], counts[table[:1]], *table[1:])
                elif header[1] == "[[":
                    counts[table] = counts.get(table, -1) + 1
                    table = (*table, counts[table])
                for depth in range(1, len(table) + 1):
                    self._lines.setdefault(table[:depth], number)
            elif not quoted and (assignment := ASSIGNMENT.match(line)):
                self._lines.setdefault((*table, *_keys(assignment[1])), number)
            quoted ^= bool((line.count("'''") + line.count('"""')) % 2)

    def line(self, *place: str | int) -> int | None:
        """The line of a key, or else of the nearest table round it."""
        place = self._in_file(place)
        return next((self._lines[place[:k]] for k in range(len(place), 0, -1) if place[:k] in self._lines), None)

    def _in_file(self, place: Place) -> Place:
        if self.origins and place[:1] == ("claims",) and len(place) > 1:
            return ("claims", self.origins[int(place[1])], *place[2:])
        return place

    def error(self, cause: str, *place: str | int) -> InputError:
        path = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in self._in_file(place))
        return InputError(f"{path.lstrip('.')}: {cause}" if path else cause, self.file, self.line(*place))

    def contents(self) -> PaperFile:
        respell(data := self._tables())
        if not data:
            raise self.error(f"the file is empty; a paper file starts with `format = {FORMAT}`")
        if type(data.get("format")) is not int:
            raise self.error(f"a paper file starts with `format = {FORMAT}`, a whole number with no quotes", "format")
        if data["format"] != FORMAT:
            raise self.error(f"this release reads format {FORMAT}, not {data['format']}; a newer one may", "format")
        try:
            contents = PaperFile.model_validate(data)
        except ValidationError as error:
            raise self._explained(error, PaperFile, data) from None
        for i, claim in enumerate(contents.claims):
            try:
                claim.readings()
            except ValidationError as error:
                raise self._explained(error, Claim, {}, "claims", i, "alternatives") from None
        return contents

    def _tables(self) -> dict[str, Any]:
        # Only a bare value is repaired: between quotes, the formula reader knows the Unicode minus.
        text = re.sub(r"(?m)(=\s*(?:[\d.]+[eE])?)[−–](?=[\d.]+\s*(?:[,}#]|$|[eE]))", r"\1-", self.text)
        try:
            return tomllib.loads(text, parse_float=Decimal)
        except RecursionError:
            raise self.error("invalid TOML: arrays or tables are nested too deep") from None
        except (ValueError, ArithmeticError) as error:
            place = re.search(r" \(at line (\d+), column \d+\)", str(error))
            lines = text.split("\n")
            number = int(place[1]) if place else len(lines)
            line = lines[number - 1][:500]
            hint = (
                next((f"; {hint}" for pattern, hint in HINTS if re.search(pattern, line)), "")
                if "overwrite" not in str(error)
                else "; this key is given twice"
            )
            shown = "".join(c if c.isprintable() else " " for c in line.strip()[:120])
            raise InputError(f"invalid TOML: {error}{hint}\n{shown}".rstrip(), self.file, number) from None

    def _explained(self, failure: ValidationError, root: type[BaseModel], data: Any, *outer: str | int) -> InputError:
        # A misspelt key is also a missing one, and the first says more.
        error = min(failure.errors(), key=lambda e: e["type"] != "extra_forbidden")
        place = tuple(part for part in error["loc"] if part not in ("str", "int", "list[str]"))
        key = str(place[-1])
        if error["type"] == "extra_forbidden":
            cause = f"unknown key {key!r}{suggestion(key, _table_at(root, place[:-1]).model_fields)}"
        elif error["type"] == "missing":
            cause, place = f"the key {key!r} is missing", place[:-1]
        elif key == "kind":
            cause = f"unknown kind {error['input']!r}{suggestion(str(error['input']), get_args(Kind))}"
        elif error["type"] in EXPECTED:
            cause = f"this must be {EXPECTED[error['type']]}"
        else:
            cause = error["msg"].replace("Input should", "this must")
        if (
            place[:1] == ("claims",)
            and len(place) > 1
            and isinstance(claim := data["claims"][place[1]], dict)
            and "id" in claim
        ):
            cause = f"in claim {claim['id']!r}, {cause}"
        return self.error(cause, *outer, *place)


def _keys(dotted: str) -> Place:
    return tuple(key.strip("\"'") for key in re.findall(KEY, dotted))


def _table_at(table: type[BaseModel], place: Place) -> type[BaseModel]:
    """The kind of table that stands at a place."""
    skip = False
    for part in place:
        if not skip and isinstance(part, str):
            annotation = table.model_fields[part].annotation
            table = next(
                t for t in (annotation, *get_args(annotation)) if isinstance(t, type) and hasattr(t, "model_fields")
            )
        skip = not skip and part == "models"
    return table
