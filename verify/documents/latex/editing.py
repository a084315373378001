"""An edit of a formula as it was read, carried back to its source: in the author's own macros and spacing."""

import re
from collections.abc import Iterator, Mapping
from difflib import SequenceMatcher
from typing import NamedTuple

from verify.documents.glyphs import tex_of
from verify.documents.rows import DROPPED

TOKEN = re.compile(
    r"(?<!\\)%.*|\\(?:begin|end|label|tag|[hv]space)\*?\s*\{[^{}]*\}|\\\\(?:\[[^\[\]]*\])?|\\(?:left|right)\s*\."
    r"|(?:\\(?:left|right|[Bb]igg?[lr]?)(?![A-Za-z])\s*)?(?P<core>\\[A-Za-z]+|\\.|\S)"
)
LAYOUT = re.compile(rf"{DROPPED.pattern}|&|\\(?:q?quad|nonumber|notag)")
SAME = {r"\dfrac": r"\frac", r"\tfrac": r"\frac", r"\leq": r"\le", r"\geq": r"\ge", r"\ast": "*"}
BRACED_SCRIPT = r"([_^])\{([\w*])\}"
MAX_LINES = 60


class Splice(NamedTuple):
    start: int
    end: int
    text: str


class _Atom(NamedTuple):
    """A token as it is read. Those that come from one macro share its span."""

    token: str
    start: int
    end: int


def ways_to_edit(source: str, start: int, old: str, new: str, macros: Mapping[str, str]) -> Iterator[list[Splice]]:
    """Edits that turn the formula `old`, which begins on the line at `start`, into `new`. The most sparing is first.

    They rest on a likeness of tokens, so whoever uses one must read the result again.
    """
    if not re.search(BRACED_SCRIPT, source[start : start + 2 * len(old) + 200]):
        old, new = (re.sub(BRACED_SCRIPT + "(?![A-Za-z0-9])", r"\1\2", tex) for tex in (old, new))
    before, after = _atoms(old, {}), _atoms(new, {})
    atoms, where = _located(source, start, before, macros)
    if len(where) < 0.6 * len(before) or not where:
        return
    first, last = atoms[min(where.values())], atoms[max(where.values())]
    style = _Style(source[first.start : last.end], macros)
    if (splices := _sparing(source, atoms, where, before, after, new, style)) and _keeps_pairs(source, splices):
        yield splices
    unread = set(range(min(where.values()), max(where.values()))) - set(where.values())
    if 0 in where and len(before) - 1 in where and all(atoms[at].token in "{}" for at in unread):  # such as (t)
        kept = "\n" * source.count("\n", first.start, last.end)  # later claims stay on their lines
        whole = [Splice(first.start, last.end, style.written(new.strip("$ ")) + kept.replace("\n", " {}\n"))]
        if _keeps_pairs(source, whole) and not re.search(r"\\\\|\$|\\label|%", source[first.start : last.end]):
            yield whole


def applied(source: str, splices: list[Splice]) -> str:
    for start, end, text in sorted(splices, reverse=True):
        source = _glued(source[:start], _glued(text, source[end:]))
    return source


def _glued(left: str, right: str) -> str:
    """A letter must not run into the name of a command."""
    return left + " " * bool(re.search(r"\\[A-Za-z]+$", left[-40:]) and re.match("[A-Za-z]", right)) + right


def _atoms(text: str, macros: Mapping[str, str], start: int = 0, end: int | None = None) -> list[_Atom]:
    atoms = []
    for match in TOKEN.finditer(text, start, len(text) if end is None else end):
        core = match["core"]
        if core in macros:
            atoms += [_Atom(one.token, *match.span()) for one in _atoms(macros[core], {})]
        elif core and not LAYOUT.fullmatch(core):
            token = core if core.isascii() else tex_of(core).strip()
            atoms.append(_Atom(SAME.get(token, token), *match.span()))
    return atoms


def _matcher(first: list[_Atom], second: list[_Atom]) -> SequenceMatcher[str]:
    return SequenceMatcher(None, [one.token for one in first], [one.token for one in second], autojunk=False)


def _located(
    source: str, start: int, wanted: list[_Atom], macros: Mapping[str, str]
) -> tuple[list[_Atom], dict[int, int]]:
    """The atoms of the fewest lines that hold the formula, and where among them each of its own stands."""
    best: tuple[list[_Atom], dict[int, int]] = ([], {})
    end = start
    for _ in range(MAX_LINES):
        end = source.find("\n", end) + 1 or len(source)
        atoms = _atoms(source, macros, start, end)
        where = {i + k: j + k for i, j, size in _matcher(wanted, atoms).get_matching_blocks() for k in range(size)}
        solid = [sum(wanted[i].token not in "{}" for i in found) for found in (where, best[1])]
        best = (atoms, where) if solid[0] > solid[1] else best
        if end == len(source) or solid[0] == sum(one.token not in "{}" for one in wanted):
            break
        if len(atoms) > 3 * len(wanted) + 400:
            break
    return best


class _Style:
    def __init__(self, sample: str, macros: Mapping[str, str]) -> None:
        self.tight = bool(re.search(r"[\w}][-+][\w\\]", sample)) and not re.search(r" [-+] ", sample)
        self.fraction = next((one for one in (r"\dfrac", r"\tfrac") if one in sample), r"\frac")
        bodies = {name: [one.token for one in _atoms(body, {})] for name, body in macros.items()}
        self.macros = sorted(bodies.items(), key=lambda pair: -len(pair[1]))

    def written(self, tex: str) -> str:
        for name, tokens in self.macros:
            solid = [token for token in tokens if token not in "{}"]
            if len(solid) > 1 or (solid and solid[0].startswith("\\")):
                tex = _with_macro(tex, name, solid)
        tex = tex.replace(r"\frac", self.fraction)
        return re.sub(r" *([-+]) *", r"\1", tex) if self.tight else tex


def _with_macro(tex: str, name: str, tokens: list[str]) -> str:
    """With the macro for each run of its tokens, however that is braced."""
    solid = [one for one in _atoms(tex, {}) if one.token not in "{}"]
    splices: list[Splice] = []
    for k, first in enumerate(solid):
        run = solid[k : k + len(tokens)]
        if [one.token for one in run] != tokens or (splices and first.start < splices[-1].end):
            continue
        unclosed = tex.count("{", first.start, run[-1].end) - tex.count("}", first.start, run[-1].end)
        end = run[-1].end + max(0, unclosed)
        if tex[run[-1].end : end] == "}" * unclosed and unclosed >= 0 and tex[end : end + 1] != "_":
            splices.append(Splice(first.start, end, name))
    return applied(tex, splices)


def _sparing(
    source: str, atoms: list[_Atom], where: dict[int, int], old: list[_Atom], new: list[_Atom], tex: str, style: _Style
) -> list[Splice]:
    """Only the tokens that differ are touched, so line breaks and alignment stay."""
    texts = dict[int, str]()  # what each atom of the source becomes
    for kind, i, end, j, stop in _matcher(old, new).get_opcodes():
        if kind == "equal":
            continue
        gone = [where.get(k) for k in range(i, end)]
        words = tex[new[j].start : new[stop - 1].end] if stop > j else ""
        space = tex[new[j - 1].end : new[j].start] if j and stop > j else ""
        begins = "&" in space or "\\\\" in space  # a cell of a matrix
        space = " " * bool(space)
        if any(at is None and old[k].token not in "{}" for k, at in enumerate(gone, i)):
            return []
        if found := [at for at in gone if at is not None]:
            texts |= {**dict.fromkeys(found, ""), found[0]: words}
        elif i - 1 in where and not (begins and end in where):
            at = where[i - 1]
            texts[at] = _glued(texts.get(at, _own(source, atoms, at)), space + words)
        elif end in where:
            space = " " * (j < stop < len(new) and new[stop - 1].end < new[stop].start)
            texts[where[end]] = _glued(words + space, _own(source, atoms, where[end]))
        else:
            return []
    splices: list[Splice] = []
    for start, end in sorted({atoms[at][1:] for at in texts}):
        text = ""
        for at in (at for at, atom in enumerate(atoms) if atom.start == start):
            text = _glued(text, texts.get(at, _own(source, atoms, at)))
        if splices and not source[splices[-1].end : start].strip(" "):
            last = splices.pop()
            start, text = last.start, _glued(last.text + source[last.end : start] * bool(last.text and text), text)
        splices.append(Splice(start, end, text))
    return [_tidied(source, one._replace(text=style.written(one.text))) for one in splices]


def _own(source: str, atoms: list[_Atom], at: int) -> str:
    """An atom as the author wrote it, unless it is part of a macro."""
    shared = any(other.start == atoms[at].start for other in (*atoms[max(0, at - 1) : at], *atoms[at + 1 : at + 2]))
    return atoms[at].token if shared else source[atoms[at].start : atoms[at].end]


def _tidied(source: str, splice: Splice) -> Splice:
    """What is deleted takes one of the spaces round it along."""
    before, after = source[splice.start - 1 : splice.start], source[splice.end : splice.end + 1]
    if not splice.text and before == " " and after in " )]}$,.\r\n":
        return splice._replace(start=splice.start - 1)
    return splice._replace(end=splice.end + 1) if not splice.text and after == " " and before in "([{$" else splice


def _keeps_pairs(source: str, splices: list[Splice]) -> bool:
    """Whether LaTeX will still find a partner for each brace and each \\left."""

    def surplus(text: str) -> tuple[int, int]:
        sized = re.findall(r"\\(left|right)(?![A-Za-z])", text)
        return 2 * sized.count("left") - len(sized), text.count("{") - text.count("}")

    return surplus("".join(source[one.start : one.end] + " " for one in splices)) == surplus(
        " ".join(one.text for one in splices)
    )
