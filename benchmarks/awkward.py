"""Judges theorems on generated awkward models, and holds each verdict against numerics and against a rewriting.

    python -m benchmarks.awkward [--models N] [--first SEED] [--theorems N] [--log FILE] [--show SEED]

A model and its theorems depend on its seed alone; those below 0 lie at the edge of the global theorems. With --log,
each trial is appended to the file, and a later run goes on where that ends. The exit status is 1 if a verdict is
contradicted or flips.
"""

import argparse
import json
import sys
import time
import traceback
from collections import Counter
from dataclasses import asdict
from pathlib import Path

from tests.support.awkward_trials import DECIDED, Trial, statements, trials

CAP = 2  # seconds of processor time for one verdict
COLUMNS = ("confirmed", "vacuous", "refuted", "undecided", "stopped")


def run(seeds: range, theorems: int, log: Path | None) -> list[Trial]:
    lines = log.read_text(encoding="utf-8").splitlines() if log and log.exists() else []
    found = [trial for trial in (Trial(**json.loads(line)) for line in lines) if trial.seed in seeds]
    for seed in sorted(set(seeds) - {trial.seed for trial in found}):
        try:
            new = list(trials(seed, theorems, CAP))
        except Exception:
            new = [Trial(seed, "", [], "crashed", "", 0, traceback.format_exc(limit=-4))]
        found += new
        if log:
            with log.open("a", encoding="utf-8") as file:
                file.writelines(json.dumps(asdict(trial)) + "\n" for trial in new)
    return found


def report(found: list[Trial]) -> None:
    print(f"| Feature | Models | {' | '.join(column.capitalize() for column in COLUMNS)} | Faults |")
    print("| --- " * (len(COLUMNS) + 3) + "|")
    for feature in [*sorted({feature for trial in found for feature in trial.features}), "all"]:
        own = [trial for trial in found if feature in (*trial.features, "all")]
        counts = Counter(trial.verdict for trial in own)
        cells = [len({trial.seed for trial in own}), *(counts[column] for column in COLUMNS)]
        print(f"| {feature} | {' | '.join(map(str, cells))} | {sum(bool(trial.fault) for trial in own)} |")
    both = sum({trial.verdict, trial.rewritten} <= DECIDED for trial in found)
    once = sum((trial.verdict in DECIDED) != (trial.rewritten in DECIDED) for trial in found)
    print(f"\n{both} claims were decided both as written and as rewritten, and {once} as written only.")
    tested = [trial.points for trial in found if trial.points]
    print(f"{len(tested)} confirmations were tested at {sum(tested)} choices of the parameters.")
    for trial in (trial for trial in found if trial.fault):
        print(f"FAULT seed {trial.seed}, {trial.theorem} ({', '.join(trial.features)}): {trial.fault}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--models", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--theorems", type=int, default=2, help="for each model")
    parser.add_argument("--log", type=Path)
    parser.add_argument("--show", type=int, help="print this seed's model and claims")
    options = parser.parse_args()
    if options.show is not None:
        print(json.dumps(statements(options.show, options.theorems)[1:], indent=1))
        return 0
    found = run(range(options.first, options.first + options.models), options.theorems, options.log)
    report(found)
    print(f"{time.process_time():.0f} s of processor time")
    return int(any(trial.fault for trial in found))


if __name__ == "__main__":
    sys.exit(main())
