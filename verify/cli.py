"""The command line's words and flags. The engine is imported only once they are read, so that --help is quick."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from types import FrameType
from typing import Annotated

from typer import Argument, BadParameter, Exit, Option, Typer

from verify.running.limits import DEFAULT, MOST, Limits

app = Typer(
    help="Re-derives the claims of papers in mathematical epidemiology, and writes their errata.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class CheckFormat(StrEnum):
    text = "text"
    json = "json"
    sarif = "sarif"


class ReportFormat(StrEnum):
    markdown = "markdown"
    latex = "latex"
    html = "html"
    pdf = "pdf"
    pytest = "pytest"


class DeriveFormat(StrEnum):
    text = "text"
    markdown = "markdown"
    latex = "latex"


def _in_range(value: float | None) -> float | None:
    if value is not None and not 0 < value <= MOST:
        raise BadParameter(f"it must be above 0 and at most {MOST:,.0f}")
    return value


Paths = Annotated[
    list[Path] | None,
    Argument(
        metavar="PATH",
        readable=False,  # an unreadable file must not stop the others
        help="Paper files, documents, SBML, folders, or - for standard input. With none, the bundled papers.",
    ),
]
Seconds = Annotated[
    float, Option("--timeout", metavar="SECONDS", callback=_in_range, help="Processor time for one claim or step.")
]
ClaimSeconds = Annotated[
    float | None,
    Option(
        "--timeout",
        metavar="SECONDS",
        callback=_in_range,
        help=f"Processor time for one claim.  [default: {DEFAULT.seconds:g}; a document's claims share less]",
    ),
]
Megabytes = Annotated[
    float, Option("--memory", metavar="MB", callback=_in_range, help="Memory that a worker process may add.")
]
Jobs = Annotated[int | None, Option("--jobs", "-j", min=1, metavar="N", help="Cores to use.  [default: one per core]")]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask scheduler at this address.")]
Resume = Annotated[bool, Option("--resume", help="Skip the papers whose results in --out are up to date.")]


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"epiverify {version('epiverify')}")
        raise Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_version, is_eager=True, help="Show the version.")] = False,
) -> None:
    """The options before a command."""


@app.command()
def check(
    paths: Paths = None,
    format: Annotated[
        CheckFormat, Option(help="Findings as text or SARIF, or every result as JSON.")
    ] = CheckFormat.text,
    ids: Annotated[list[str] | None, Option("--id", metavar="ID", help="Only this claim. May be repeated.")] = None,
    kinds: Annotated[
        list[str] | None, Option("--kind", metavar="KIND", help="Only claims of this kind. May be repeated.")
    ] = None,
    explain: Annotated[str | None, Option(metavar="ID", help="Show the full derivation of this claim.")] = None,
    diff: Annotated[bool, Option("--diff", help="Print the proved repairs as a patch for a manuscript.")] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write each paper's JSON here as it finishes, and a summary.")
    ] = None,
    resume: Resume = False,
    jobs: Jobs = None,
    cluster: Cluster = None,
    seconds: ClaimSeconds = None,
    megabytes: Megabytes = DEFAULT.megabytes,
) -> None:
    """Check the claims of papers.

    Exits with 0 if nothing is found, 1 if a claim is refuted or ill-formed, and 2 on unusable input.
    """
    as_text = format is CheckFormat.text
    if resume and out is None:
        raise BadParameter("it needs --out, the folder of the run to resume", param_hint="--resume")
    if explain is not None and (out or not as_text):
        raise BadParameter("it prints text, so it cannot go with --out or another --format", param_hint="--explain")
    if diff and (out or not as_text or explain is not None):
        raise BadParameter("it prints a patch, so it cannot go with --out, --explain or --format", param_hint="--diff")
    with _running():
        from verify.running import commands
        from verify.running.batch import Plan
        from verify.running.tasks import Selection

        selection = Selection((*(ids or ()), *([] if explain is None else [explain])), tuple(kinds or ()))
        formats = ("json",) if out or not as_text else ()
        limits = Limits(seconds or DEFAULT.seconds, megabytes)
        plan = Plan(formats, selection, limits, out, resume, jobs, cluster, rationed=seconds is None)
        raise Exit(commands.check(paths or [], plan, "diff" if diff else str(format), explain is not None))


@app.command()
def report(
    paths: Paths = None,
    formats: Annotated[
        list[ReportFormat] | None, Option("--format", help="May be repeated.  [default: markdown and latex]")
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write to.")] = Path("reports"),
    resume: Resume = False,
    jobs: Jobs = None,
    cluster: Cluster = None,
    seconds: ClaimSeconds = None,
    megabytes: Megabytes = DEFAULT.megabytes,
) -> None:
    """Write each paper's erratum, and an index.

    Exits with 0 if all are written, and 2 on unusable input.
    """
    with _running():
        from verify.running import commands
        from verify.running.batch import Plan

        chosen = tuple(sorted(map(str, set(formats or (ReportFormat.markdown, ReportFormat.latex)))))
        limits = Limits(seconds or DEFAULT.seconds, megabytes)
        plan = Plan(chosen, limits=limits, out=out, resume=resume, jobs=jobs, cluster=cluster, rationed=seconds is None)
        raise Exit(commands.report(paths or [], plan))


@app.command()
def extract(
    manuscript: Annotated[Path, Argument(help="A PDF, Word, JATS, LaTeX, Markdown or text document, SBML, or -.")],
    seconds: Seconds = DEFAULT.seconds,
    megabytes: Megabytes = DEFAULT.megabytes,
) -> None:
    """Print a paper file drafted from a manuscript.

    Exits with 0 if it is drafted, and 2 if no model is found.
    """
    with _running():
        from verify.running import commands

        raise Exit(commands.extract(manuscript, Limits(seconds, megabytes)))


@app.command()
def derive(
    path: Annotated[Path, Argument(help="A paper file, a document, an SBML model, or - for standard input.")],
    format: Annotated[DeriveFormat, Option(help="How to write the formulas.")] = DeriveFormat.text,
    model: Annotated[str | None, Option(metavar="NAME", help="Another model than the first.")] = None,
    seconds: Seconds = DEFAULT.seconds,
    megabytes: Megabytes = DEFAULT.megabytes,
) -> None:
    """Print what follows from a model alone.

    Exits with 0 if it is derived, and 2 on unusable input.
    """
    with _running():
        from verify.running import commands

        raise Exit(commands.derive(path, model, str(format), Limits(seconds, megabytes)))


@app.command()
def schema() -> None:
    """Print the JSON Schema of a paper file, for editors."""
    with _running():
        from verify.papers.editors import json_schema

        sys.stdout.write(json_schema())


@contextmanager
def _running() -> Iterator[None]:
    """Turns each way in which a command can fail into a message and an exit status."""
    from verify.papers.files import InputError
    from verify.running.display import complain
    from verify.running.task import unexpected

    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except Exit:
        raise
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries to flush it again
        if isinstance(error, BrokenPipeError):
            raise Exit(141) from None  # as if by SIGPIPE
        complain(InputError(error.strerror or str(error), str(error.filename or "")))
        raise Exit(2) from None
    except Exception as error:
        complain(error if isinstance(error, InputError) else unexpected(error))
        raise Exit(2) from None


def _leave(number: int, frame: FrameType | None) -> None:
    """Unwinds, so that workers are ended and a file that is half written is removed."""
    raise SystemExit(128 + number)


def main() -> None:
    # The work is spread over processes. Threads within each would only compete, and count against its time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, _leave)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Nearly all that is imported lives to the end, and looking for cycles in it takes a fifth of the start-up.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    app(prog_name="epiverify")
