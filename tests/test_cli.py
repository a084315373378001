"""The commands, their flags and their exit statuses."""

import json
import os
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from support.commandline import WRONG, claim, files_in, results, run, start, write

MANUSCRIPT = r"""# An SIR model

$$\frac{dS}{dt} = \Lambda - \beta S I - \mu S$$
$$\frac{dI}{dt} = \beta S I - (\mu + \gamma) I$$

The basic reproduction number is
$$R_0 = \frac{\beta \Lambda}{\mu (\mu - \gamma)}.$$
"""


@pytest.fixture
def paper(tmp_path: Path) -> Path:
    dfe = claim("dfe", "Lambda/mu", "equilibrium", 'at = "disease-free"\nof = "S"')
    return write(tmp_path / "sir.toml", dfe, claim("slip", WRONG), claim("right"))


def test_help_loads_neither_sympy_nor_matplotlib() -> None:
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "verify", "--help"], capture_output=True, text=True
    )
    assert done.returncode == 0
    assert all(command in done.stdout for command in ("check", "report", "extract", "derive"))
    assert "typer" in done.stderr and not re.search("sympy|matplotlib|numpy", done.stderr)


def test_version() -> None:
    assert re.fullmatch(r"epiverify \d+\.\d+\.\d+\n", run("--version").stdout)


@pytest.mark.parametrize(("printed", "status"), [("Lambda*beta/mu/(gamma + mu)", 0), (WRONG, 1), ("beta*(", 1)])
def test_the_exit_status_says_whether_anything_was_found(tmp_path: Path, printed: str, status: int) -> None:
    assert run("check", write(tmp_path / "p.toml", claim("r0", printed))).exit_code == status


def test_a_finding_cites_its_file_and_line(paper: Path) -> None:
    line = paper.read_text().splitlines().index(f"printed = '{WRONG}'") + 1
    output = run("check", paper).stdout
    assert output.startswith(f"{paper}:{line}: refuted")
    assert "2 confirmed, 1 refuted" in output.splitlines()[-1]


def test_a_bad_file_stops_no_other_and_json_lists_it(paper: Path, tmp_path: Path) -> None:
    (tmp_path / "bad.toml").write_text("format = 1\n[paper\n")
    (tmp_path / "empty").mkdir()
    done = run("check", "--format", "json", tmp_path / "bad.toml", tmp_path / "empty", tmp_path / "lost.toml", paper)
    output = json.loads(done.stdout)
    assert (done.exit_code, output["format"], [one["file"] for one in output["papers"]]) == (2, 1, [str(paper)])
    places = [(Path(error["file"]).name, error["line"]) for error in output["errors"]]
    assert places == [("empty", None), ("bad.toml", 2), ("lost.toml", None)]
    assert "lost.toml: no such file" in done.stderr


def test_claims_are_selected_by_id_or_kind(paper: Path) -> None:
    assert list(results(paper, "--id", "right")) == ["right"]
    assert list(results(paper, "--kind", "r0")) == ["slip", "right"]
    assert list(results(paper, "--id", "right", "--kind", "equilibrium")) == ["dfe", "right"]
    assert results(paper, "--kind", "value") == {}
    assert run("check", paper, "--id", "right").exit_code == 0


def test_explain_shows_a_confirmed_claim_in_full(paper: Path) -> None:
    output = run("check", paper, "--explain", "right").stdout
    assert "[right]" in output and "to show" in output and "[slip]" not in output


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("check --id slop", "did you mean 'slip'?"),
        ("check --kind jacobean", "did you mean 'jacobian'?"),
        ("check --format yaml", "yaml"),
        ("check --jobs 0", "--jobs"),
        ("check --timeout nan", "above 0"),
        ("check --memory -1", "above 0"),
        ("check --resume", "needs --out"),
        ("check --explain slip --format json", "prints text"),
        ("derive --model seir", "did you mean 'sir'?"),
        ("extract", "ends in .tex"),
    ],
)
def test_a_wrong_flag_is_named(paper: Path, flags: str, message: str) -> None:
    done = run(*flags.split(), paper)
    assert done.exit_code == 2
    assert message in done.stderr


def test_report_writes_markdown_and_latex_to_reports(paper: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(paper.parent)
    assert run("report", paper.name).exit_code == 0
    assert {"sir.md", "sir.tex", "README.md"} <= set(files_in(Path("reports")))


def test_report_writes_what_it_can(paper: Path, tmp_path: Path) -> None:
    done = run("report", "lost.toml", paper, "--format", "html", "--format", "pytest", "--out", tmp_path / "a/b")
    assert done.exit_code == 2
    assert sorted(file.name for file in (tmp_path / "a/b").glob("[a-z]*")) == ["index.html", "sir.html", "test_sir.py"]


def test_out_must_be_a_folder(paper: Path) -> None:
    done = run("report", paper, "--out", paper)
    assert done.exit_code == 2
    assert "cannot be the folder for results" in done.stderr


def test_a_draft_is_checked_as_its_manuscript_is(tmp_path: Path) -> None:
    (tmp_path / "sir.md").write_text(MANUSCRIPT)
    (tmp_path / "draft.toml").write_text(run("extract", tmp_path / "sir.md").stdout, encoding="utf-8")
    for file in ("sir.md", "draft.toml"):
        assert [(one["kind"], one["verdict"]) for one in results(tmp_path / file).values()] == [("r0", "refuted")]


def test_a_manuscript_without_a_model_is_unusable(tmp_path: Path) -> None:
    (tmp_path / "essay.md").write_text("No equations here.")
    done = run("extract", tmp_path / "essay.md")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "essay.md" in done.stderr


def test_derive_prints_the_threshold(paper: Path) -> None:
    done = run("derive", paper, "--format", "latex")
    assert done.exit_code == 0
    assert re.search(r"R_0 = \\frac\{(\\Lambda ?|\\beta ?){2}\}\{\\mu", done.stdout)


def test_a_closed_pipe_ends_the_run_quietly(paper: Path) -> None:
    reader, writer = os.pipe()
    os.close(reader)
    with start("check", paper, stdout=writer) as command:
        os.close(writer)
        assert (command.communicate()[1], command.returncode) == ("", 141)


@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_a_bar_and_colour_unless_it_declines(paper: Path, no_color: str) -> None:
    screen, terminal = os.openpty()
    shown = b""
    with start("check", paper, stdout=terminal, stderr=terminal, env={"TERM": "xterm", "NO_COLOR": no_color}):
        os.close(terminal)
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert b"Checking" in shown
    assert bool(re.search(rb"\x1b\[(\d+;)*[39]\d[;m]", shown)) != bool(no_color)


def test_a_pipe_gets_no_bar_and_survives_a_narrow_encoding(tmp_path: Path) -> None:
    paper = write(tmp_path / "é.toml", claim("β", "β*Λ/μ"))
    with start("check", paper, paper.with_name("ü.toml"), env=os.environ | {"PYTHONIOENCODING": "ascii"}) as command:
        output, errors = command.communicate()
    assert "refuted" in output and "\x1b" not in output
    assert errors == f"error: {tmp_path}/\\xfc.toml: no such file\n"
