"""The proved repairs of a manuscript as a unified diff. They are tried on a copy; the user's files stay."""

import difflib
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from verify.claims.results import Report, Result, Verdict
from verify.documents.comments import beside
from verify.documents.latex.editing import Splice, applied, ways_to_edit
from verify.documents.latex.sources import gather
from verify.documents.macros import shorthands
from verify.documents.pasted import equation_in
from verify.documents.reading import TEXT_SUFFIXES
from verify.errata.blocks import counted, flat, printable
from verify.errata.reading import place
from verify.notation.printing import to_plain
from verify.papers.files import MAX_BYTES, InputError, read_bytes
from verify.papers.paper import Paper
from verify.papers.schema import Claim
from verify.running.limits import Limits
from verify.running.sources import load
from verify.running.supervising import alone
from verify.running.tasks import Call, Check, Selection

LINE = re.compile(r"[^\n]*\n|[^\n]+")
MAX_ROUNDS = 5


@dataclass(frozen=True)
class Patch:
    diff: bytes
    left: tuple[tuple[Result, str], ...]  # the findings that it does not mend, and why

    def remarks(self, report: Report) -> Iterator[str]:
        for result, reason in self.left:
            where = ":".join(str(part) for part in (result.file, result.line) if part)
            yield printable(f"{where}: not in the patch: {flat(place(result))} [{result.id}]: {reason}")
        found = len(report.findings)
        mended = f"the patch mends {found - len(self.left)} of {counted(found, 'finding')}" if found else "no finding"
        asked = f"; it leaves {counted(len(report.queries), 'query', 'queries')}" * bool(report.queries)
        yield printable(f"{report.paper.file}: {mended}{asked}")


def patch(report: Report, limits: Limits) -> Patch:
    main = Path(report.paper.file)
    if not report.paper.drafted or main.suffix.lower() not in TEXT_SUFFIXES:
        raise InputError("--diff needs a manuscript's source file, in LaTeX, Markdown or text", report.paper.file)
    source = gather(main)
    names = {one.source or main.name for one in source.places} | {main.name}
    names |= {beside(main).name} if beside(main).is_file() else set()
    # Bytes that are not UTF-8, and the line ends, pass through unchanged.
    texts = {name: read_bytes(main.parent / name, MAX_BYTES).decode(errors="surrogateescape") for name in names}
    macros = shorthands("\n".join(source.lines))
    findings = {result.id: result for result in report.findings}
    left = {
        key: "no small edit of the formula was proved to mend it" for key, one in findings.items() if not _edits(one)
    }
    ways = {
        key: list(_ways(result, texts.get(result.claim.source or main.name, ""), macros))
        for key, result in findings.items()
        if key not in left
    }
    left |= {key: "its formula could not be edited in the source" for key, own in ways.items() if not own}
    edited = texts
    for attempt in range(1, MAX_ROUNDS + 1):
        chosen = {key: (findings[key].claim.source or main.name, own[0]) for key, own in ways.items() if own}
        edited = _edited(texts, list(chosen.values()))
        failed = _unconfirmed([findings[key] for key in chosen], main.name, edited, limits) if chosen else []
        if not failed:
            break
        for key in chosen if attempt == MAX_ROUNDS else failed:
            ways[key], edited = ways[key][1:] * (attempt < MAX_ROUNDS), texts
            left |= {} if ways[key] else {key: "the edited source would not be confirmed"}
    diff = "".join(_unified(main.parent / name, texts[name], edited[name]) for name in sorted(texts))
    return Patch(diff.encode(errors="surrogateescape"), tuple((findings[k], left[k]) for k in findings if k in left))


def _edits(result: Result) -> list[tuple[str, str]]:
    if not (repair := result.repair) or repair.given or not repair.trees:
        return []
    mended = [repair.printed] if isinstance(repair.printed, str) else repair.printed
    return [(old, new) for old, new in zip(result.claim.formulas, mended, strict=False) if old != new]


def _ways(result: Result, text: str, macros: Mapping[str, str]) -> Iterator[list[Splice]]:
    lines, number = LINE.findall(text), result.claim.line or 0
    if not 0 < number <= len(lines) or not result.repair:
        return
    start, line = sum(map(len, lines[: number - 1])), lines[number - 1]
    if equation_in(line) and "\\" not in line and len(result.repair.trees) == 1:  # pasted as plain text
        side = re.search(r"=\s*([^=]*?)[.,]?(?:\s+\(\d+[a-z]?\))?\s*$", line)
        plain = to_plain(result.repair.trees[0])
        if side:
            plain = plain if re.search(" [-+] ", side[1]) else re.sub(" ([-+]) ", r"\1", plain)
            yield [Splice(start + side.start(1), start + side.end(1), plain)]
        return
    options = [list(ways_to_edit(text, start, old, new, macros)) for old, new in _edits(result)]
    for rank in range(max(map(len, options)) if all(options) else 0):
        yield [splice for own in options for splice in own[min(rank, len(own) - 1)]]


def _edited(texts: Mapping[str, str], edits: list[tuple[str, list[Splice]]]) -> dict[str, str]:
    """Two claims on one formula may have the same edit. Of two that clash, the first is made."""
    made: dict[str, set[Splice]] = {name: set() for name in texts}
    for name, splices in edits:
        if not any(a != b and a.start < b.end and b.start < a.end for a in splices for b in made[name]):
            made[name].update(splices)
    return {name: applied(text, list(made[name])) for name, text in texts.items()}


def _unconfirmed(findings: list[Result], main: str, texts: Mapping[str, str], limits: Limits) -> list[str]:
    """The ids of the claims that are not confirmed when these files are read anew."""
    claims = [result.claim for result in findings]
    with TemporaryDirectory(prefix="epiverify-") as folder:
        for name, text in texts.items():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, name).write_bytes(text.encode(errors="surrogateescape"))
        try:
            paper = alone(Call(load, (Path(folder, main),), limits=limits)).value
            twins = {claim.id: _twins(claim, paper.claims) for claim in claims}
            ids = tuple(one for own in twins.values() for one in own)
            results = alone(Check(paper, Selection(ids), limits=limits)).report.results if ids else ()
        except InputError:
            return [claim.id for claim in claims]
    sound = {result.id for result in results if result.verdict == Verdict.CONFIRMED and not result.vacuous}
    return [
        one.id
        for one in findings
        if not (sound.issuperset(twins[one.id]) if twins[one.id] else _is_equation(one, paper))
    ]


def _is_equation(result: Result, paper: Paper) -> bool:
    """Whether the mended formula is now an equation of a model, and so no claim."""
    trees = result.repair.trees if result.repair and result.claim.kind == "derivative" else ()
    return any((rate,) == trees for rates in paper.equations.values() for rate in rates.values())


def _twins(claim: Claim, others: list[Claim]) -> list[str]:
    """What a claim has become in the new draft, where its id may differ."""
    near = [one for one in others if (one.source, one.line) == (claim.source, claim.line)]
    alike = [one for one in near if (one.kind, one.of) == (claim.kind, claim.of)] or near
    return [one.id for one in [one for one in alike if one.id == claim.id] or alike]


def _unified(path: Path, old: str, new: str) -> str:
    whole = Path(os.path.abspath(path))
    name = whole.relative_to(Path.cwd() if whole.is_relative_to(Path.cwd()) else whole.anchor).as_posix()
    name += "\t" * (" " in name)  # or patch ends the name at the space
    lines = difflib.unified_diff(LINE.findall(old), LINE.findall(new), f"a/{name}", f"b/{name}")
    return "".join(line if line.endswith("\n") else f"{line}\n\\ No newline at end of file\n" for line in lines)
