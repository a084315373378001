"""The examples in the README and docs/ run, and the reference pages cover the flags, fields and names.

Each page runs from top to bottom in a folder of its own. A whole paper file or manuscript in it is saved under the
last file name that the text before it mentions. A command runs if its inputs are there, and the lines that a
`console` block shows after it must be in its output; any other command must at least have valid flags.
"""

import doctest
import json
import re
import shlex
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
from markdown_it import MarkdownIt
from support.commandline import WRONG, claim, run, write
from typer.main import get_command

import verify
from verify.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SUFFIXES = {"toml": "toml", "latex": "tex", "tex": "tex", "markdown": "md"}
COMMANDS: dict[str, Any] = get_command(app).commands  # type: ignore[attr-defined]


def examples(page: Path) -> Iterator[tuple[str, str, str]]:
    """The language and the text of each block, and the prose since the block before."""
    prose = ""
    for token in MarkdownIt().parse(page.read_text(encoding="utf-8")):
        if token.type == "fence":
            yield token.info, token.content, prose
        prose = "" if token.type == "fence" else prose + token.content


def try_file(language: str, text: str, prose: str) -> None:
    named = re.findall(rf"`([\w-]+\.{SUFFIXES[language]})`", prose)
    (file := Path(named[-1] if named else f"paper.{SUFFIXES[language]}")).write_text(text, encoding="utf-8")
    if language == "toml" and "format" in tomllib.loads(text):
        assert {result.verdict for result in verify.check(file).results} <= {"confirmed", "refuted"}


def try_python(text: str, names: dict[str, Any]) -> None:
    if text.startswith(">>>"):
        session = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
        assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(session, clear_globs=False).failed == 0
        names |= session.globs
    else:
        exec(text, names)


def try_command(line: str, shown: list[str]) -> None:
    line, _, saved = line.partition(" > ")
    _, command, *arguments = shlex.split(line.partition(" | ")[0], comments=True)
    if command.startswith("-"):
        assert run(command).exit_code == 0
        return
    given = COMMANDS[command].make_context(command, list(arguments)).params
    inputs = [Path(one) for one in given.get("paths") or [given.get("path") or given.get("manuscript")] if one]
    # All five papers take too long, and the pinned verdicts cover them.
    if not inputs or given.get("cluster") or not all(one.exists() and one.name != "derivations" for one in inputs):
        return
    done = run(command, *arguments)
    assert done.exit_code in (0, 1), done.stderr
    for piece in (piece for line in shown for piece in re.split(r"\.\.\.|…", line)):
        assert " ".join(piece.split()) in " ".join(done.stdout.split())
    if saved:
        Path(saved.split()[0]).write_text(done.stdout, encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)
    for folder in ("derivations", "docs"):
        Path(folder).symlink_to(ROOT / folder)
    names: dict[str, Any] = {}
    for language, text, prose in examples(page):
        if language in SUFFIXES:
            try_file(language, text, prose)
        elif language in ("python", "pycon"):
            try_python(text, names)
        elif language in ("sh", "bash", "shell", "console"):
            for entry in re.split(r"(?m)^\$ " if language == "console" else "\n", text.replace("\\\n", "")):
                line, *shown = entry.splitlines() or [""]
                if re.match(r"(\S*/)?epiverify ", line):
                    try_command(line, shown)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page: Path) -> None:
    tokens = [child for token in MarkdownIt().parse(page.read_text(encoding="utf-8")) for child in token.children or ()]
    targets = [str(token.attrs["href"]).partition("#")[0] for token in tokens if token.type == "link_open"]
    assert [one for one in targets if ":" not in one and not (page.parent / one).exists()] == []


def missing(words: set[str], page: str) -> set[str]:
    return words - set(re.findall(r"`([\w-]+)", (ROOT / "docs" / page).read_text(encoding="utf-8")))


def test_every_flag_is_described() -> None:
    flags = {flag for command in COMMANDS.values() for one in command.params for flag in one.opts if flag[0] == "-"}
    assert "--jobs" in flags and not missing(flags, "commands.md")


def test_every_field_is_described(tmp_path: Path) -> None:
    output = json.loads(run("check", "--format", "json", write(tmp_path / "p.toml", claim("r0", WRONG)), "lost").stdout)
    result = output["papers"][0]["claims"][0]
    tables = [output, *output["errors"], *output["papers"], result, result["grounds"], result["values"]]
    assert not missing({key for table in [*tables, result["correction"]] for key in table}, "commands.md")


def test_every_public_name_is_described() -> None:
    assert not missing(set(verify.__all__), "python.md")
