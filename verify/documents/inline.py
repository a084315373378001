"""Mathematics that is set as prose (italics, scripts, signs and numbers), joined into whole formulas."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from verify.documents.document import Formula, Place, Spans
from verify.documents.glyphs import doubt_about, scripted, tex_of, word_of
from verify.documents.rows import inline
from verify.documents.spans import joined
from verify.notation.names import GREEK, LETTER_COMMANDS, script_of

RELATIONS = "=<>≤≥⩽⩾≦≧≠≈≃≅≡∈"
SIGNS = "+-−–×·⋅/∕±*∗^"
PIECE = re.compile(
    r"\s+|\d+(?:[.,]\d+)*(?:[eE][-+−]\d+)?|(?<=[^\W_])_[^\W_]+|(?<=[\w)])\^[-−]?(?:\d+|[^\W_]|\*)"
    r"|[A-Za-zÀ-ÖØ-öø-ſ]+(?:['’](?:s|t|ll|re)\b)?|[<>:]=|.",
    re.DOTALL,
)
SHORT_WORDS = re.compile(
    r"(?i)an?|a[mst]|be|by|do|et|al|eq|go|he|i[fnst]|my|no|o[fnr]|so|t[oh]|u[ps]|we|vs|st|nd|(?-i:ii|iv|vi|ci)|yr|km|ml|mg|kg"
)
UNITS = re.compile(r"(?i)(day|week|month|year|yr|hour|person|people|individual|km|ml|kg)s?")
BINARY = r"[-+=<>/*≤≥]|\\(?:[lg]eq?(?:slant)?|ne|approx|simeq|sim|in|times|cdot|pm)(?![A-Za-z])"
RELATED = re.compile(r"[=<>]|\\(?:[lg]eq?|ne|approx|simeq|in\b)")


class Run(NamedTuple):
    text: str
    italic: bool = False
    script: str = ""  # "_" or "^"
    word: bool = False  # it is no mathematics, whatever it looks like: a reference


@dataclass
class _Item:
    kind: str  # word, space, letter, number, sign, open, close, comma or formula
    text: str
    place: Place
    tex: str = ""
    sure: bool = False  # it is mathematics whatever stands beside it
    formula: Formula | None = None
    italic: bool = False

    @property
    def wants_left(self) -> bool:
        return self.kind in ("sign", "comma", "close") or bool(self.formula and re.match(BINARY, self.tex))

    @property
    def wants_right(self) -> bool:
        open_ended = self.formula and re.search(rf"(?<![_^])(?:{BINARY})$", self.tex[-12:])
        return self.kind in ("sign", "comma", "open") or bool(open_ended)


def with_formulas(parts: Iterable[Run | Formula | Place], place: Place) -> Spans:
    """The spans of a text. A place among the parts holds for what follows it."""
    items = _items(parts, place)
    _keep_paired_brackets(items)
    spans: list[str | Formula] = []
    at = 0
    for start, end in _stretches(items):
        if (formula := _formula(items, start, end)) is not None:
            spans += [*(item.formula or item.text for item in items[at:start]), formula]
            at = end
    return _spaced(joined([*spans, *(item.formula or item.text for item in items[at:])]))


def _spaced(spans: Spans) -> Spans:
    """XML often lacks the spaces between a formula and the words round it."""
    return tuple(
        " " * bool(k and re.match(r"(?!th\b|s\b)[A-Za-z]", span))
        + (re.sub(r"^ (?=[,.;](?!\d))", "", span) if k else span)
        + " " * bool(k + 1 < len(spans) and re.search(r"[A-Za-z,]$", span))
        if isinstance(span, str)
        else span
        for k, span in enumerate(spans)
    )


def _items(parts: Iterable[Run | Formula | Place], place: Place) -> list[_Item]:
    items: list[_Item] = []
    for part in parts:
        if isinstance(part, Place):
            place = part
        elif isinstance(part, Formula):
            if part.tex[:1] in ("_", "^") and items and items[-1].kind in ("letter", "number", "close"):
                items[-1] = replace(items[-1], tex=items[-1].tex + part.tex, text=items[-1].text + part.tex, sure=True)
            else:
                items.append(_Item("formula", "", part.place, part.tex, True, part))
        elif part.word:
            items.append(_Item("word", part.text, place))
        elif part.script:
            _add_script(items, part.script, part.text, place)
        else:
            for match in PIECE.finditer(part.text):
                _add(items, match.group(), part.italic, place)
    solid = [item for item in items if item.kind in ("word", "letter")]
    for k, item in enumerate(solid):
        among_italics = any(one.italic and one.kind == "word" for one in solid[max(0, k - 1) : k + 2])
        item.sure = item.sure or (item.kind == "letter" and item.italic and len(item.text) == 1 and not among_italics)
    return items


def _add(items: list[_Item], text: str, italic: bool, place: Place) -> None:
    last = items[-1] if items else _Item("space", "", place)
    if len(text) > 1 and text[0] in "_^":
        return _add_script(items, text[0], text[1:], place)
    if len(text) == 1 and (mark := script_of(text)):
        return _add_script(items, mark, unicodedata.normalize("NFKC", text), place)
    if text.isdigit() and len(text) < 3 and last.kind == "letter" and len(last.text) == 1:
        last.tex, last.sure, last.text = (
            scripted(last.tex, text),
            last.sure or last.text + text == "R0",
            last.text + text,
        )
        return None
    if text in ("'", "′") and last.kind == "letter":
        last.tex, last.text = last.tex + "'", last.text + text
        return None
    kind, tex, sure = "word", tex_of(text), False
    if text.isspace():
        kind, tex = "space", " "
    elif text[0].isdigit() or text in "%∞":
        kind = "number"
    elif text[-1] in RELATIONS or text in SIGNS:
        kind = "sign"
    elif text in "([{}]),":
        kind = "open" if text in "([{" else "comma" if text == "," else "close"
    elif text in LETTER_COMMANDS:
        kind, tex = "letter", f"\\{text} "
    elif text in GREEK or (len(text) == 1 and text.isalpha() and ord(text) > 0x17F and tex != text) or text in "µ∂":
        kind, sure = "letter", True
    elif text.isascii() and text.isalpha():
        short = len(text) == 1 or (len(text) == 2 and not (SHORT_WORDS.fullmatch(text) and text[1].islower()))
        kind = "letter" if short or text in ("exp", "log") or (len(text) == 3 and text[1:].isupper()) else "word"
        tex = word_of(text)
    return items.append(_Item(kind, text, place, tex, sure, italic=italic))


def _add_script(items: list[_Item], mark: str, text: str, place: Place) -> None:
    if len(items) > 1 and items[-1].kind == "space" and items[-2].kind == "letter":
        items.pop()
    last = items[-1] if items else _Item("word", "", place)
    ordinal = text in ("st", "nd", "rd", "th")
    if last.kind not in ("letter", "number", "close", "formula") or ordinal or not text.strip():
        items.append(_Item("word", text if ordinal or mark == "_" else f"^{text}", place))
        return
    tex = (f"\\{text}" if text in LETTER_COMMANDS else tex_of(text)).strip()
    if re.search(rf"\{mark}\{{[^{{}}]*\}}$", last.tex):  # one script in several runs
        last.tex = f"{last.tex[:-1]} {tex}}}" if re.search(r"\\[a-z]+\}$", last.tex) else f"{last.tex[:-1]}{tex}}}"
    else:
        last.tex = scripted(last.tex, *((tex, "") if mark == "_" else ("", tex)))
    last.sure = last.sure or (last.kind == "letter" and len(last.text) == 1) or last.text == "10"
    last.text += mark + text
    if last.formula:
        last.formula = replace(last.formula, tex=last.tex)


def _keep_paired_brackets(items: list[_Item]) -> None:
    """Brackets that enclose a word, and commas outside brackets, belong to the prose."""
    opened: list[list[_Item]] = []  # each open bracket with its commas
    for item in [*items, _Item("word", "", Place())]:
        if item.kind == "open":
            opened.append([item])
        elif item.kind == "comma" and opened:
            opened[-1].append(item)
        elif item.kind == "close" and opened:
            opened.pop()
        elif item.kind in ("word", "comma", "close"):
            for one in (item, *(one for group in opened for one in group)):
                one.kind = "word"
            opened = []


def _stretches(items: list[_Item]) -> Iterator[tuple[int, int]]:
    start, last, depth, related = -1, -1, 0, False
    for k, item in enumerate([*items, _Item("word", "", Place())]):
        if item.kind == "space":
            continue
        if start >= 0 and (
            item.kind == "word" or not (depth or _go_together(items[last], item, k > last + 1, related))
        ):
            yield _trimmed(items, start, last + 1)
            start, related = -1, False
        if item.kind != "word":
            start, last = k if start < 0 else start, k
            depth += (item.kind == "open") - (item.kind == "close")
            related = related or bool(RELATED.search(item.tex))


def _go_together(left: _Item, right: _Item, spaced: bool, related: bool) -> bool:
    if left.formula and left.tex[-1:] in (".", ",", ";"):
        return False
    if left.wants_right or right.wants_left:
        return True
    if right.formula and not related and (left.kind == "close" or left.text == "a"):
        return False
    if not spaced:
        return not (left.formula and right.formula and RELATED.search(left.tex) and RELATED.search(right.tex))
    if not related or left.formula or right.formula or right.text == "a":
        return False
    return right.text[:1] in GREEK if left.kind == "number" else right.kind in ("letter", "open")


def _trimmed(items: list[_Item], start: int, end: int) -> tuple[int, int]:
    """Without hyphens, the slash before a unit and outer brackets. Other loose signs stay, to show it is broken."""
    while start < end:
        after = items[end].text if end < len(items) else ""
        inner = [item.kind for item in items[start + 1 : end - 1]]
        hyphen = items[end - 1].text in ("-", "–") and after.isalpha() and items[end - 2].kind != "space"
        if hyphen or items[end - 1].kind == "space" or (items[end - 1].text == "/" and UNITS.fullmatch(after)):
            end -= 1
        elif items[start].kind == "space" or (items[start].text in "-–" and start and items[start - 1].text.isalpha()):
            if items[start].formula:
                break
            start += 1
        elif (items[start].kind, items[end - 1].kind) == ("open", "close") and _encloses(inner):
            start, end = start + 1, end - 1
        else:
            break
    return start, end


def _encloses(kinds: list[str]) -> bool:
    depth = 0
    for kind in kinds:
        depth += (kind == "open") - (kind == "close")
        if depth < 0 or (kind == "comma" and depth == 0):
            return False
    return True


def _formula(items: list[_Item], start: int, end: int) -> Formula | None:
    own = items[start:end]
    stated = any(item.kind == "letter" for item in own) and any(RELATED.search(item.tex) for item in own[1:-1])
    if not (stated or any(item.sure for item in own)) or (len(own) == 1 and own[0].formula):
        return None
    texs = [item.tex + " " * bool(item.formula) for item in own]
    for k, item in enumerate(own):
        following = next((one for one in own[k + 1 :] if one.kind != "space"), None)
        if item.text == "–" and k and own[k - 1].kind == "number" and following and following.kind == "number":
            texs[k] = r"\text{ to }"
        elif item.text in ("*", "∗") and k and (following is None or following.kind in ("sign", "close", "comma")):
            texs[k] = "^*"
    tex = inline("".join(texs))
    before, after = (items[k].text if 0 <= k < len(items) else "" for k in (start - 1, end))
    cut = RELATED.search(tex) and (
        re.match(r"[(\[\\√_]", after) or (re.search(r"[A-Za-z0-9)\]√]$", before) and not own[0].formula)
    )
    cut = cut or (
        tex[-1:].isdigit() and re.match(r",? \d{3}(?![\d.])", "".join(one.text for one in items[end : end + 3]))
    )
    doubts = [item.formula.doubt for item in own if item.formula] + [doubt_about(tex)]
    doubt = next(filter(None, doubts), "it is set as text, and may be part of a longer formula" if cut else "")
    return Formula(tex, own[0].place, doubt=doubt) if tex else None
