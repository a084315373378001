"""Files as people save them, and formulas as they paste them, give the clean file's results."""

import codecs
from collections.abc import Callable
from pathlib import Path

import pytest

from verify.claims.checking import check_paper
from verify.claims.results import Result
from verify.claims.serialising import report_json
from verify.papers.files import InputError
from verify.papers.loading import read_paper
from verify.running.sources import load

CLEAN = r"""format = 1

[paper]
title = "Müller's SIR – with births"

[models.sir]
parameters = ["Lambda", "beta_1", "mu", "gamma"]
infected = ["I"]

[models.sir.equations]
S = '$\Lambda - \beta_1 SI - \mu S$'
I = "beta_1*S*I - (mu + gamma)*I"

[scenarios.base]
Lambda = 2000
beta_1 = 0.001
mu = 0.1
gamma = 0.3

[[claims]]
id = "r0"
kind = "r0"
printed = '$\frac{\beta_1\Lambda}{\mu(\mu + \gamma)}$'

[[claims]]
id = "slip"
kind = "r0"
printed = "beta_1*Lambda/(mu^2 - mu*gamma)"

[[claims]]
id = "value"
kind = "value"
of = "R_0/50000"
scenario = "base"
printed = "0.001"
"""
MANUSCRIPT = r"""\title{Müller's model}
\begin{document}
The model is
\begin{align}
\frac{dS}{dt} &= \Lambda - \beta S I - \mu S, \\
\frac{dI}{dt} &= \beta S I - (\mu + \gamma) I.
\end{align}
The basic reproduction number is
\[ R_0 = \frac{\beta\Lambda}{\mu(\mu - \gamma)}. \]
\end{document}
"""
SAVED: dict[str, Callable[[str], bytes]] = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big end first": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "UTF-8 with a stray byte": lambda text: text.encode() + (b"#" if "[paper]" in text else b"%") + b" caf\xe9",
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "Unicode minus": lambda text: text.replace(" - ", " − ").encode(),
    "no-break spaces": lambda text: text.replace(" = ", "\u00a0=\u00a0").replace(" + ", "\u202f+\u00a0").encode(),
}


def outcome(path: Path, data: bytes) -> object:
    path.write_bytes(data)
    report = report_json(check_paper(load(path)))
    kept = ("id", "line", "verdict", "witness")
    assert "refuted" in [claim["verdict"] for claim in report["claims"]]
    return report["title"], [[claim[key] for key in kept] for claim in report["claims"]]


def changed(old: str, new: str) -> str:
    assert old in CLEAN
    return CLEAN.replace(old, new)


@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize(("name", "text"), [("p.toml", CLEAN), ("p.tex", MANUSCRIPT)], ids=["toml", "tex"])
def test_the_way_of_saving_changes_nothing(tmp_path: Path, name: str, text: str, how: str) -> None:
    assert outcome(tmp_path / name, SAVED[how](text)) == outcome(tmp_path / name, text.encode())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("beta_1*S*I - (mu + gamma)*I", "β₁SI − (μ + γ)I"),
        ("beta_1*S*I - (mu + gamma)*I", "𝛽₁𝑆𝐼 – (µ + 𝛾)𝐼"),
        ("beta_1*Lambda/(mu^2 - mu*gamma)", "β₁·Λ/(μ² − μγ)"),
        (r"\Lambda - \beta_1 SI - \mu S", "Λ − β₁SI − μS"),
        ('["Lambda", "beta_1", "mu", "gamma"]', '["Λ", "β₁", "μ", "γ"]'),
        ("beta_1 = 0.001", '"β₁" = 1e-3'),
        ("beta_1 = 0.001", "beta_1 = 1e−3"),
        ("beta_1 = 0.001", 'beta_1 = "1 × 10⁻³"'),
        ('printed = "0.001"', 'printed = "1e-3"'),
        ('printed = "0.001"', "printed = 1e-3"),
        ('printed = "0.001"', "printed = '$0{,}001$'"),
        (r"'$\Lambda - \beta_1 SI - \mu S$'", r'"$\\Lambda - \\beta_1 SI - \\mu S$"'),
    ],
)
def test_the_way_of_typing_changes_nothing(tmp_path: Path, old: str, new: str) -> None:
    assert outcome(tmp_path / "p.toml", changed(old, new).encode()) == outcome(tmp_path / "p.toml", CLEAN.encode())


def complaints(text: str) -> str:
    """Why the file is unusable, or its claims are ill-formed."""
    try:
        results: tuple[Result, ...] = check_paper(read_paper(text, "p.toml")).results
    except InputError as error:
        return str(error)
    return " ".join(result.reason for result in results if result.verdict == "ill-formed")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (r"'$\Lambda - \beta_1 SI - \mu S$'", r'"$\Lambda - \beta_1 SI - \mu S$"', "single quotes"),
        ("beta_1*S*I - (mu + gamma)*I", r"\beta_1 S I - I", "single quotes"),
        ("beta_1*Lambda/(mu^2 - mu*gamma)", r"$\frac{\beta_1}{2}$", "single quotes"),
        ("beta_1*Lambda/(mu^2 - mu*gamma)", r"$2 \times S$", "single quotes"),
        ('"beta_1", "mu"', r'"\beta_1", "mu"', "single quotes"),
        ("mu = 0.1", "mu = 0,1", "with a point"),
        ("mu = 0.1", 'mu = "0,1"', "decimal comma"),
        ('printed = "0.001"', 'printed = "0,001"', "decimal comma"),
        ("(mu + gamma)*I", "(mu + 0,3)*I", "decimal comma"),
        ("(mu + gamma)*I", "0,4*I", "decimal comma"),
        ('id = "r0"', "id = “r0”", "straight quotes"),
    ],
)
def test_what_cannot_be_read_has_its_cause_named(old: str, new: str, cause: str) -> None:
    assert cause in complaints(changed(old, new))


@pytest.mark.parametrize("name", ["p.toml", "p.md"])
@pytest.mark.parametrize("around", ["```toml\n{}```\n", "Here it is:\n~~~\n{}~~~\nRun:\n```sh\nepiverify check\n```"])
def test_a_code_fence_changes_only_the_lines(tmp_path: Path, name: str, around: str) -> None:
    shifted = "\n" * around.partition("{")[0].count("\n") + CLEAN
    assert outcome(tmp_path / name, around.format(CLEAN).encode()) == outcome(tmp_path / "p.toml", shifted.encode())


def test_a_fence_within_a_string_is_text() -> None:
    text = changed("[models.sir]", "note = '''\n```\ncode\n```\n'''\n[models.sir]")
    assert read_paper(text).data.paper.note == "```\ncode\n```\n"


@pytest.mark.parametrize(
    ("kind", "at", "meant"),
    [("Equilibrium", "Disease free", ("equilibrium", "disease-free")), ("R_0", "ENDEMIC", ("r0", "endemic"))],
)
def test_fixed_words_may_have_any_case(kind: str, at: str, meant: tuple[str, str]) -> None:
    text = changed("format = 1", 'format = "1"') + f'[[claims]]\nid = "x"\nkind = "{kind}"\nat = "{at}"\nprinted = 1'
    claim = read_paper(text).claims[-1]
    assert (claim.kind, claim.at) == meant
