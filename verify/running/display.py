"""What a run shows on the terminal, besides the findings themselves."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import closing, nullcontext

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from verify.running.batch import Batch, Outcome
from verify.running.tally import Tally


class Terminal(Console):
    def on_broken_pipe(self) -> None:
        """Rich would exit with 1, which here means a finding."""
        raise BrokenPipeError


def printable(text: object) -> str:
    """A message quotes the user's file, whose control characters must not reach the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else " " for c in str(text))


def complain(error: object) -> None:
    print(f"error: {printable(error)}", file=sys.stderr, flush=True)


def with_progress(batch: Batch) -> Iterator[Outcome]:
    """The outcomes, with a bar on a terminal while the next is awaited. Errors go to standard error as they come."""
    console = Terminal(stderr=True)
    # Rich's own refreshing needs a thread, and a process with threads cannot fork its workers.
    bar = Progress(
        "Checking", BarColumn(), MofNCompleteColumn(), "papers", TimeElapsedColumn(),
        console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False,
        disable=not (sys.stderr.isatty() and console.is_interactive),
    )  # fmt: skip
    row = bar.add_task("", total=len(batch.files))
    with closing(batch.run(lambda papers: bar.update(row, completed=papers, refresh=True))) as outcomes:
        while True:
            with nullcontext() if bar.disable else bar:
                outcome = next(outcomes, None)
            if outcome is None:
                return
            if outcome.error:
                complain(outcome.error)
            yield outcome


def summary_line(outcome: Outcome) -> str:
    state = outcome.record.tally if outcome.record else "not checked"
    return printable(f"{outcome.file}: {state}{' (unchanged)' * outcome.resumed}")


def closing_line(outcomes: Sequence[Outcome], folder: object) -> str:
    records = [outcome.record for outcome in outcomes if outcome.record]
    papers = f"{len(records)} paper{'s' * (len(records) != 1)}"
    return printable(f"{papers}: {Tally.joined(record.tally for record in records)}. The results are in {folder}.")
