"""Today's source against the first release, in turn on each paper file: processor time, and verdicts."""

import compileall
import io
import json
import subprocess
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Cost, Row, checking

RELEASE = "bbb49a3"
ROOT = Path(__file__).parents[1]


def rows() -> Iterator[Row]:
    archive = subprocess.check_output(["git", "archive", RELEASE, "verify", "derivations"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(released := Path(folder), filter="data")
        for source in (released, ROOT):  # neither side is charged for compiling
            compileall.compile_dir(source / "verify", quiet=2)
        # Each side takes its own transcription of the five papers, since today's has keys that the release lacks.
        papers = [(released / path.relative_to(ROOT), path) for path in sorted(ROOT.glob("derivations/*.toml"))]
        known = [(path, path) for path in sorted(ROOT.glob("tests/literature/*.toml"))]
        first, second = ([_pair(released, *files) for files in group] for group in (papers, known))
    yield _row("The five papers", first)
    yield _row(f"Known results on {len(known)} models", second)
    yield _row("Both", first + second)
    keys = [json.loads(path.with_suffix(".key.json").read_text(encoding="utf-8")) for path, _ in known]
    found = [
        (claim["verdict"], key[claim["id"]]["verdict"])
        for key, (_, cost) in zip(keys, second, strict=True)
        for claim in json.loads(cost.output)["papers"][0]["claims"]
    ]
    undecided = sum(verdict == "undecided" for verdict, _ in found)
    wrong = sum(verdict != right for verdict, right in found) - undecided
    measured = f"{wrong} wrong and {undecided} undecided of {len(found)}"
    yield Row("The known results against their model-labelled key", measured, "0 and 3", not wrong and undecided <= 3)


def _pair(released: Path, old: Path, new: Path) -> tuple[Cost, Cost]:
    """`python -m` imports from the folder in which it starts."""
    return checking("--jobs", 1, old, source=released), checking("--jobs", 1, new, source=ROOT)


def _row(what: str, pairs: list[tuple[Cost, Cost]]) -> Row:
    before, now = (sum(pair[side].processor for pair in pairs) for side in (0, 1))
    had, has = (sum(verdict != "undecided" for pair in pairs for verdict in pair[side].verdicts) for side in (0, 1))
    measured = f"{now / before:.2f} of the time ({now:.0f} s against {before:.0f} s); {has} verdicts against {had}"
    return Row(f"{what}, against commit {RELEASE}", measured, "half, and no fewer", 2 * now <= before and has >= had)
