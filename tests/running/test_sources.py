"""Standard input, the documents that a folder search finds, SARIF, and what editors and hooks are given."""

import json
import re
import tomllib
from pathlib import Path

import jsonschema
import pytest
from support.commandline import MODEL, WRONG, claim, run, write
from typer.testing import CliRunner

from verify.cli import app
from verify.running.inputs import bundled, find
from verify.running.sources import DRAFTED

ROOT = Path(__file__).parents[2]
PASTED = "dS/dt = L - b*S*I - m*S\ndI/dt = b*S*I - g*I\n"
LATEX = r"""\begin{document}\begin{align} S' &= L - b S I - m S \\ I' &= b S I - g I \end{align}\end{document}"""
QUERY = 'doubt = "say which model"\nreading = "this is the $R_0$ of system (1)"'


def piped(data, *arguments):
    return CliRunner().invoke(app, [*arguments, "-"], input=data, catch_exceptions=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_paper_file_comes_on_standard_input(encoding):
    done = piped(f"```toml\n{MODEL}{claim('slip', WRONG)}```".encode(encoding), "check")
    assert done.exit_code == 1 and done.stdout.startswith("<stdin>:18: refuted")


@pytest.mark.parametrize("text", [PASTED, LATEX], ids=["plain", "LaTeX"])
def test_equations_come_on_standard_input(text):
    assert "R_0 = b*L/(g*m)" in piped(text, "derive").stdout


@pytest.mark.parametrize(("text", "message"), [("", "<stdin>: nothing came"), ("format = 1\n[paper", "<stdin>:2: ")])
def test_bad_standard_input_is_named(text, message):
    done = piped(text, "check")
    assert done.exit_code == 2 and message in done.stderr


def test_a_folder_gives_documents_but_no_figures_or_errata(tmp_path):
    papers = {
        "a.pdf": "%PDF", "b.docx": "PK", "c.xml": "<article/>", "d.nxml": "<article/>", "e.txt": PASTED,
        "main.tex": r"\begin{document} $x$ \includegraphics[width=5cm]{sub/flow}", "sub/published.pdf": "%PDF",
    }  # fmt: skip
    others = {
        "main.pdf": "%PDF", "sub/flow.pdf": "%PDF", "figures/1.pdf": "%PDF", "~$b.docx": "", "ruff.toml": "fix = true",
        "plot.pdf": "%PDF /Creator (Matplotlib v3)", "errata/a.md": "<!-- Written by epiverify. -->\n$x$",
        "errata/a.tex": "% Written by epiverify.\n\\begin{document}", "errata/a.pdf": "%PDF",
        "out/.epiverify/written.txt": "pages/marked.pdf", "out/pages/marked.pdf": "%PDF",
    }  # fmt: skip
    for name, text in (papers | others).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert find([tmp_path]) == ([tmp_path / name for name in papers], [])


def test_sarif_has_findings_queries_and_unusable_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    claims = claim("right"), claim("slip", WRONG), claim("asked", "beta", more=QUERY), claim("odd", r"$\frac{a$")
    paper = write(tmp_path / "my papers/p.toml", *claims)
    done = run("check", "--format", "sarif", paper, "lost.toml")
    log = json.loads(done.stdout)
    (whole,) = log["runs"]
    assert (done.exit_code, log["version"], whole["invocations"][0]["executionSuccessful"]) == (2, "2.1.0", False)
    slip, asked, odd = whole["results"]
    levels = [(whole["tool"]["driver"]["rules"][one["ruleIndex"]]["id"], one["level"]) for one in (slip, asked, odd)]
    assert levels == [("refuted", "error"), ("query", "warning"), ("ill-formed", "error")]
    line = paper.read_text().splitlines().index(f"printed = '{WRONG}'") + 1
    place = {"artifactLocation": {"uri": "my%20papers/p.toml"}, "region": {"startLine": line}}
    assert slip["locations"] == [{"physicalLocation": place}]
    assert "It should read beta*Lambda/(mu*(mu + gamma))" in slip["message"]["text"]
    assert asked["message"]["text"].startswith("If this is the R_0 of system (1)")


def test_vacuous_claims_and_queries_are_counted_apart(tmp_path):
    empty = claim("empty", "mu > 1", "relation", 'given = ["mu < 0"]')
    paper = write(tmp_path / "p.toml", claim("right"), empty, claim("asked", "beta", more=QUERY))
    assert "1 confirmed, 1 vacuous, 1 undecided (1 query)" in run("check", paper, "--out", tmp_path / "out").stdout
    (saved,) = json.loads((tmp_path / "out/p.json").read_text())["papers"]
    assert (saved["totals"]["confirmed"], saved["vacuous"], saved["queries"]) == (2, 1, 1)


def test_the_schema_for_editors_is_current_and_admits_paper_files():
    text = (ROOT / "docs/paper.schema.json").read_text()
    assert text == run("schema").stdout, "run `make schema`"
    jsonschema.Draft7Validator.check_schema(json.loads(text))
    validator = jsonschema.Draft7Validator(json.loads(text))
    for path in (*bundled().glob("*.toml"), *(ROOT / "tests/released").glob("*.toml")):
        validator.validate(tomllib.loads(path.read_text(encoding="utf-8")))
    assert not validator.is_valid(tomllib.loads(MODEL + claim("slip", more="prnted = 1")))


def test_the_hook_runs_on_a_change_to_any_input():
    hook = (ROOT / ".pre-commit-hooks.yaml").read_text()
    pattern = re.search(r"files: '(.*)'", hook)[1]
    assert "entry: epiverify check" in hook
    assert [suffix for suffix in (".toml", *DRAFTED) if not re.search(pattern, f"paper{suffix}")] == []
