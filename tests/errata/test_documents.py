"""The documents, on small papers whose right answers are known."""

import html
import io
import os
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from markdown_it import MarkdownIt
from rich.console import Console
from sympy import Symbol

from verify.claims.checking import check_paper
from verify.claims.deriving import Line, Section
from verify.claims.results import Report, Verdict
from verify.errata.derivation import render_derivation
from verify.errata.documents import render
from verify.errata.figures import simulation
from verify.errata.ordering import Tier, ordered
from verify.errata.terminal import print_report, totals_line
from verify.notation.writing import written
from verify.papers.loading import read_paper

MODEL = r"""
[models.sir]
parameters = ["Lambda", "beta", "mu", "gamma"]
infected = ["I"]
equations = { S = '$\Lambda - \beta SI - \mu S$', I = "beta*S*I - (mu + gamma)*I" }
"""
SIR = (
    r"""
format = 1
paper = { title = "SIR with births", authors = ["A. Müller"], year = 2020, doi = "10.1000/a_b", converted = true }
scenarios.base = { Lambda = 2, beta = 0.5, mu = 0.1, gamma = 0.3 }
examples = [{ where = "Figure 1", scenario = "base", initial = { S = 10, I = 1 } }]
unchecked = [{ where = "Section 5", statement = "the model fits the data", reason = "No data are given." }]
"""
    + MODEL
    + r"""
[[claims]]
id = "slip"
where = "Proof of Theorem 1"
kind = "jacobian"
at = "disease-free"
printed = '''$\begin{pmatrix} -\mu & \frac{\beta\Lambda}{\mu} \\
    0 & \frac{\beta\Lambda}{\mu} - \mu - \gamma \end{pmatrix}$'''
step_of = "local"
[[claims]]
id = "local"
where = "Theorem 1"
kind = "stability"
at = "disease-free"
given = ["R_0 < 1"]
printed = "locally stable"
[[claims]]
id = "wrong-S"
where = "Equation (3)"
kind = "equilibrium"
at = "endemic"
of = "S"
printed = '$\frac{\mu - \gamma}{\beta}$'
defines = "s"
[[claims]]
id = "inherited"
where = "Equation (4)"
kind = "equilibrium"
at = "endemic"
of = "I"
printed = "Lambda/(beta*s) - mu/beta"
[[claims]]
id = "r0"
where = "Equation (5)"
kind = "r0"
printed = '$\frac{\beta\Lambda}{\mu(\mu + \gamma)}$'
damage = 'The text has $u$ for $\mu$.'
[[claims]]
id = "number"
where = "Table 1"
kind = "value"
of = "R_0"
scenario = "base"
printed = "25.0"
[[claims]]
id = "false-theorem"
where = "Theorem 2"
kind = "stability"
at = "disease-free"
printed = "globally stable"
[[claims]]
id = "undefined"
where = "Equation (6)"
kind = "derivative"
of = "S + I"
printed = '$\Lambda - \mu S - (\mu + \xi)I$'
"""
)
NASTY = (
    r'\input{/etc/passwd} 50% <script>alert(1)</script> a|b {{ 7*7 }} """ [red]x[/] `` _#& β é ő 中 $\input{x}$ $x^2^3$'
)
NASTY_PAPER = f"""
format = 1
paper = {{ title = '''{NASTY}''', authors = ['''{NASTY}'''], doi = '''{NASTY}''', note = "\\u001b[2J\\nimport os" }}
unchecked = [{{ where = '''{NASTY}''', statement = '''{NASTY}''', reason = "{"long" * 60}" }}]
{MODEL}
[[claims]]
id = "a\\"\\"\\"\\nraise SystemExit"
where = '''{NASTY}'''
label = '\\input{{x}}'
note = '''{NASTY}'''
kind = "r0"
printed = '''{NASTY}
```'''
[[claims]]
id = "escape"
where = "coding: rot13 \\u001b[31m\\nraise SystemExit"
kind = "relation"
printed = "mu < 0"
"""


@cache
def report_of(text: str = SIR, file: str = "papers/sir.toml") -> Report:
    return check_paper(read_paper(text, file))


@cache
def files_of(format: str, text: str = SIR) -> dict[str, bytes]:
    return render([report_of(text)], format)


def saved(files: dict[str, bytes], folder: Path) -> Path:
    for name, data in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def printed(report: Report, explain: bool = False) -> str:
    console = Console(file=io.StringIO(), width=100)
    print_report(console, report, explain)
    return console.file.getvalue()


def run_tests(folder: Path) -> str:
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--tb=no", "-rf", "."]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120).stdout


def test_findings_are_ordered_by_consequence_and_counted_once():
    found = [(one.result.id, one.tier, one.number, [e.id for e in one.effects]) for one in ordered(report_of())]
    assert found == [
        ("false-theorem", Tier.THEOREM, 1, []),
        ("wrong-S", Tier.RESULT, 2, ["inherited"]),
        ("slip", Tier.SLIP, 3, []),
        ("undefined", Tier.SLIP, 4, []),
    ]


def test_markdown_says_what_stands_and_what_to_change():
    text = files_of("markdown")["sir.md"].decode()
    assert "3 are confirmed, 4 do not hold and 1 cannot be judged as printed" in text
    assert "The 5 findings come down to 4 corrections" in text
    assert r"Theorem 1: the disease-free equilibrium is locally stable when $`R_0 \lt 1`$. For its proof, see" in text
    assert re.search(r"Written by epiverify \d+\.\d+\S* from a transcription", text)
    assert text.index("Correction 1") < text.index("Correction 4") < text.index("What stands") < text.index("Appendix")
    assert r"s = \frac{\mu\,\boxed{{} + \gamma}}{\beta}" in text
    assert "converted from a PDF" in text and "https://doi.org/10.1000/a_b" in text and "No data are given." in text
    assert not any(claim in text for claim in ("wrong-S", "false-theorem", "papers/"))
    assert set(re.findall(r"\]\((figures/.*)\)", text)) == set(files_of("markdown")) - {"sir.md", "README.md"}
    assert "| 3 | 4 | 1 | 0 | 4 |" in files_of("markdown")["README.md"].decode()


def test_figures_are_small_and_repeatable():
    files = files_of("latex")
    assert sorted(files) == ["figures/sir-case-1.pdf", "figures/sir-example-1.pdf", "index.tex", "sir.tex"]
    assert max(map(len, files.values())) < 40_000
    assert render([report_of()], "latex") == files


def test_a_figure_that_takes_too_much_work_is_left_out(monkeypatch):
    monkeypatch.setattr(simulation, "MAX_EVALUATIONS", 10)
    assert sorted(render([report_of()], "html")) == ["index.html", "sir.html"]


def test_equal_stems_get_distinct_files():
    report = replace(report_of(NASTY_PAPER), results=())
    reports = [replace(report, paper=replace(report.paper, file=file)) for file in ("a/x.toml", "b/X.tex", "index.md")]
    assert sorted(render(reports, "html")) == ["X_2.html", "index.html", "index_2.html", "x.html"]


def test_text_stays_text_in_markdown_and_html():
    markdown = MarkdownIt("commonmark").enable("table").render(files_of("markdown", NASTY_PAPER)["sir.md"].decode())
    for page in (markdown, files_of("html", NASTY_PAPER)["sir.html"].decode()):
        assert "<script" not in page and "\x1b" not in page
        for tag in ("h1", "h3", "td"):
            texts = [re.sub(r"<[^>]*>", "", found) for found in re.findall(rf"<{tag}>(.*?)</{tag}>", page)]
            assert any(NASTY in html.unescape(text) for text in texts), tag


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs TeX and pdftotext")
@pytest.mark.parametrize(
    ("paper", "expected"),
    [(SIR, ["Müller", "Should read"]), (NASTY_PAPER, [r"\input{/etc/passwd} 50% <script>", "{{ 7*7 }}", "[U+4E2D]"])],
    ids=["plain", "nasty"],
)
def test_latex_compiles_within_the_margins(tmp_path, paper, expected):
    saved(files_of("latex", paper), tmp_path)
    for stem in ("index", "sir"):
        log = subprocess.run(["pdflatex", "-interaction=nonstopmode", stem], cwd=tmp_path, capture_output=True)
        assert log.returncode == 0 and b"Overfull" not in log.stdout, log.stdout[-2000:]
    text = subprocess.run(["pdftotext", "sir.pdf", "-"], cwd=tmp_path, capture_output=True, text=True).stdout
    assert all(piece in text for piece in expected)


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_html_typesets_and_filters_in_a_browser(tmp_path):
    page = files_of("html")["sir.html"].decode()
    assert not re.search(r'<script|(src|<link[^>]*href)="(https?:)?//', page)
    probe = """<script>onload = () => {
      const shown = () => [...document.querySelectorAll("h3")].filter(h => h.offsetParent).map(h => h.firstChild.data);
      const seen = ["confirmed", "ill-formed", "all"].map(v => (document.getElementById("show-" + v).click(), shown()));
      const [top, bottom] = [...document.querySelector("mfrac").children].map(e => e.getBoundingClientRect());
      document.title = [seen[0], seen[1], seen[2].length, top.bottom <= bottom.top,
        [...document.images].every(i => i.naturalWidth), document.body.scrollWidth <= innerWidth].join(";");
    }</script>"""
    saved(files_of("html") | {"probe.html": (page + probe).encode()}, tmp_path)
    flags = ["--headless", "--disable-background-networking", f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    dom = subprocess.run(["chromium", *flags, (tmp_path / "probe.html").as_uri()], capture_output=True, timeout=90)
    assert b"<title>Theorem 1 ;4. Equation (6) ;5;true;true;true</title>" in dom.stdout


def test_generated_tests_pass_and_fail_when_a_formula_changes(tmp_path):
    source = files_of("pytest")["test_sir.py"].decode()
    assert set(re.findall(r"^(?:import|from) (\w+)", source, re.M)) <= {"sympy", "mpmath", "pytest", "hypothesis"}
    changes = {
        "beta*Lambda/(mu*(mu + gamma))\n": "beta*Lambda/(mu*(mu + 2*gamma))\n",  # a confirmed formula
        "(mu + gamma)/beta\n": "(2*mu + gamma)/beta\n",  # a corrected one
        '"25.0"': '"25.1"',
        "[[-mu, beta*Lambda/mu]": "[[-mu, -beta*Lambda/mu]",  # a refuted one, now right
    }
    changed = source.replace("database=None", 'database=None, phases=["generate"]')
    for old, new in changes.items():
        assert old in changed
        changed = changed.replace(old, new)
    nasty = files_of("pytest", NASTY_PAPER)["test_sir.py"]
    output = run_tests(
        saved({"test_a.py": source.encode(), "test_b.py": changed.encode(), "test_c.py": nasty}, tmp_path)
    )
    failed = {"test_r0", "test_wrong_S_corrected", "test_number", "test_slip_counterexample"}
    assert set(re.findall(r"FAILED (\S+)", output)) == {f"test_b.py::{name}" for name in failed}, output
    assert "skipped" not in output and "error" not in output


def test_terminal_marks_the_place_and_gives_the_fix():
    text = printed(report_of())
    line = SIR.splitlines().index(r"printed = '$\Lambda - \mu S - (\mu + \xi)I$'") + 1
    heading, source, marks = text[text.index(f"papers/sir.toml:{line}:") :].splitlines()[:3]
    assert heading.endswith("ill-formed: Equation (6) [undefined]")
    assert source[marks.index("^") : len(marks)] == r"\xi"
    assert "fix: xi should be gamma" in text
    assert "[r0]" not in text and "[r0]" in printed(report_of(), explain=True)
    assert totals_line([report_of()]) == (
        "8 claims in 1 paper: 3 confirmed, 4 refuted, 1 ill-formed, 0 undecided; the 5 findings have 4 root causes"
    )


def test_terminal_passes_on_no_markup_and_no_escape():
    text = printed(report_of(NASTY_PAPER), explain=True)
    assert "[red]x[/]" in text and "\x1b" not in text


def test_undecided_claims_say_why_and_accuse_no_one():
    report = report_of()
    open_ = replace(report.results[4], verdict=Verdict.UNDECIDED, reason="the budget ran out")
    report = replace(report, results=(open_,), paper=replace(report.paper, drafted=True))
    assert "why: the budget ran out" in printed(report)
    assert "1 passage of 1 manuscript not checked" in totals_line([report])
    text = render([report], "markdown")["sir.md"].decode()
    assert "# Check of" in text and "The budget ran out." in text


@pytest.mark.parametrize(
    ("format", "expected"),
    [
        ("text", "S^* = gamma/beta"),
        ("markdown", r"S^* = \frac{\gamma}{\beta}"),
        ("latex", r"{S^* = \frac{\gamma}{\beta}}"),
    ],
)
def test_derivation(format, expected):
    paper, value = report_of().paper, Symbol("gamma") / Symbol("beta")
    sections = [Section("endemic", "Endemic equilibrium", (Line("S^*", written(value), value),), ("it is unique",))]
    text = render_derivation(paper, paper.models["sir"], sections, format)
    assert expected in text and "It is unique." in text
