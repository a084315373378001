"""The title, the authors and the DOI, from the first page and the file's own record."""

import re
from collections.abc import Mapping
from dataclasses import replace

from verify.documents.pdf.atoms import Atom, Page
from verify.documents.pdf.lines import lines_of
from verify.documents.pdf.printed import Column, Printed
from verify.documents.pdf.writing import gap_between, text_of

_DOI = re.compile(r"10\.\d{4,9}/[^\s\"<>]+")
_NAME = re.compile(r"(?:(?:[^\W\d_a-z][\w’'.-]*|van|von|de|der|den|da|del|di|la|el|al|bin|dos) ?){2,6}")
_NO_TITLE = re.compile(r"^\d[\d.]* [A-Z]|^(?:Theorem|Lemma)|\w\w\. [A-Z].*\.$|^(?:Abstract|Introduction|Contents)$")
_NO_NAME = re.compile(
    r"(?i)universi|depart|institut|school|college|faculty|abstract|article|centre|center|laborator|hospital|\d{4}|sciences?\b"
)


def doi_of(page: Page, record: Mapping[str, str]) -> str:
    printed = [text_of(line.closed()) for line in lines_of(page.atoms)]
    for text in [*record.values(), *(text for text in printed if "doi" in text.lower())]:
        if found := _DOI.search(re.sub(r"(?<=\d/) |(?<=\d\.) (?=\d)", "", text)):
            return found[0].rstrip(".,;)")
    return ""


def title_lines(columns: list[Column], em: float, record: Mapping[str, str]) -> list[Printed]:
    """On the first page, or behind a cover sheet on the second."""
    pages = list(dict.fromkeys(column.page for column in columns))[:2]
    for page in pages:
        if (title := _title_on(page, columns, em, record)) or len(page.atoms) > 1500:
            return title
    return []


def _title_on(first: Page, columns: list[Column], em: float, record: Mapping[str, str]) -> list[Printed]:
    """The lines that spell the recorded title, or else the most prominent ones."""
    lines = [line for column in columns if column.page is first for line in column.lines]
    groups: list[list[Printed]] = []
    for line in lines:
        last = groups[-1][-1] if groups else None
        if (
            last
            and abs(last.size - line.size) < 0.3
            and 0 < line.y - last.y < 2.7 * line.size
            and _bold(last) == _bold(line)
        ):
            groups[-1].append(line)
        elif line.y < 0.6 * first.height and sum(atom.text.isalpha() for atom in line.atoms) > 3:
            groups.append([line])
    wanted = _letters(record.get("Title", ""))
    groups = [group for group in groups if len(group) < 6 and (group[0].size > 1.1 * em or _bold(group[0]))]
    groups = [group for group in groups if not _NO_TITLE.search(" ".join(line.text for line in group))]
    recorded = [group for group in groups if wanted and _letters("".join(line.text for line in group)) == wanted]

    def prominence(group: list[Printed]) -> float:
        words = sum(len(line.text.split()) for line in group)
        return group[0].size * (1 if words > 4 else 0.72) - group[0].y / first.height

    return max(recorded or groups, key=prominence, default=[])


def without_badge(line: Printed) -> list[Atom]:
    """The word OPEN may stand before a title, and the mark of a note after it."""
    atoms = list(line.after("OPEN") if re.match(r"OPEN( [A-Z][a-z]|$)", line.text) else line.atoms)
    if atoms and text_of(atoms[-1].sup) in ("∗", "*", "†", "☆", "⋆"):
        atoms[-1] = replace(atoms[-1], sup=())
    return atoms


def authors_of(title: list[Printed], columns: list[Column]) -> dict[Printed, list[str]]:
    """The lines under the title as far as they are nothing but names, with those names."""
    if not title:
        return {}
    lines = [line for column in columns if column.page is title[0].column.page for line in column.lines]
    names: dict[Printed, list[str]] = {}
    size = None
    for line in lines[lines.index(title[-1]) + 1 :][:16]:
        if re.match(r"(?i)abstract|keywords|summary", line.text) or (
            not names and line.y - title[-1].y > 9 * title[0].size
        ):
            break
        parts = [part.strip(" .") for part in re.split(r"[,;&⋅•|∗*†‡\d]|\b(?:and|AND)\b", _with_breaks(line))]
        parts = [part for part in parts if len(part) > 2]
        if not parts:
            continue
        named = [part for part in parts if _NAME.fullmatch(part) and " " in part.replace(".", ". ")]
        if _NO_NAME.search(line.text) or 2 * len(named) <= len(parts) or (size and abs(line.size - size) > 0.3):
            continue
        if not names or (len(named) == len(parts) and line.atoms[0].font == next(iter(names)).atoms[0].font):
            names[line], size = named, line.size
    return names


def _with_breaks(line: Printed) -> str:
    """The text, with a comma for each mark of affiliation and each wide gap."""
    atoms, start, parts = line.atoms, 0, []
    for k, atom in enumerate(atoms):
        if k + 1 == len(atoms) or atom.sup or gap_between(atom, atoms[k + 1]) > 1:
            parts.append(text_of(atoms[start : k + 1]))
            start = k + 1
    return ", ".join(parts)


def _bold(line: Printed) -> bool:
    return 2 * sum(atom.style.bold for atom in line.atoms) > len(line.atoms)


def _letters(text: str) -> str:
    return re.sub(r"\W", "", text).lower()
