"""Typesets our manuscripts in several font families, in one and two columns, and reads the formulas back.

    python -m benchmarks.typeset [--family NAME] [--verbose] [FOLDER ...]

It needs pdflatex. The exit status is 1 if a target is missed.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks.measuring import Row, timed
from tests.support.typesetting import FAMILIES, PAGES, compare, one_source, typeset
from verify.documents import pdf
from verify.documents.spans import place_of

TESTS = Path(__file__).parent.parent / "tests"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, default=[TESTS / "manuscripts", TESTS / "documents" / "pdf"])
    parser.add_argument("--family", action="append", choices=FAMILIES)
    parser.add_argument("--verbose", action="store_true", help="list each difference")
    options = parser.parse_args()
    sources = [path for folder in options.folders for path in sorted(folder.rglob("*.tex"))]
    manuscripts = list({text: path for path in sources if r"\begin{document}" in (text := path.read_text())}.values())
    results, seconds, pages = [], 0.0, 0
    print("| Family | Columns | Displays the same | Marked | Different, no mark | Inline the same | Labels |")
    print("| --- " * 7 + "|")
    for family in options.family or FAMILIES:
        for columns in PAGES:
            with tempfile.TemporaryDirectory() as folder:
                path = typeset(one_source(manuscripts, family, columns), Path(folder))
                results.append(one := compare(path))
                if columns == 1 and not pages:
                    seconds, document = timed(pdf.read, path)
                    pages = max(place_of(block).page or 0 for block in document.blocks)
            shares = f"{len(one.marked)} | {len(one.silent)} | "
            shares += f"{one.inline_same} of {one.inline} | {one.labels_same} of {one.labels}"
            print(f"| {family} | {columns} | {one.same} of {one.displays} | {shares} |")
            for difference in [*one.silent, *one.marked, one.missed] if options.verbose else ():
                print("   ", difference)
    same, displays = sum(one.same for one in results), sum(one.displays for one in results)
    silent = sum(len(one.silent) for one in results)
    rows = [
        Row("displays the same", f"{same} of {displays}", "98%", same >= 0.98 * displays),
        Row("different without a mark", str(silent), "0", not silent),
        Row("processor time for 20 pages", f"{20 * seconds / pages:.1f} s", "3 s", 20 * seconds / pages <= 3),
    ]
    print("\n| What | Measured | Target | Met |\n| --- | --- | --- | --- |", *rows, sep="\n")
    return 0 if all(row.met for row in rows) else 1


if __name__ == "__main__":
    sys.exit(main())
