"""Unusable input gives the file, the line, the cause and the nearest valid name; so does input past a limit."""

from pathlib import Path

import pytest
from support.commandline import MODEL, claim, results, run, write

from verify.papers.files import MAX_BYTES, InputError
from verify.papers.loading import read_paper
from verify.papers.models import MAX_STATES

PAPER = f"""{MODEL}
[define]
N = "S + I"

[scenarios.baseline]
mu = 0.1

[[claims]]
id = "first"
kind = "equilibrium"
at = "endemic"
of = "S"
scenario = "baseline"
printed = "(mu + gamma)/beta"
{claim("second")}"""


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 2", "reads format 1"),
        ("[define]", "[define", "invalid TOML"),
        ('printed = "(mu', 'prnted = "(mu', "did you mean 'printed'?"),
        ("infected =", "infectd =", "did you mean 'infected'?"),
        ('kind = "equilibrium"', 'kind = "equilibria"', "did you mean 'equilibrium'?"),
        ('of = "S"', 'of = "s"', "did you mean 'S'?"),
        ('infected = ["I"]', 'infected = ["E"]', "unknown state 'E'; the choices are S, I"),
        ('at = "endemic"', 'at = "endemik"', "did you mean 'endemic'?"),
        ('scenario = "baseline"', 'scenario = "basline"', "did you mean 'baseline'?"),
        ('scenario = "baseline"', 'model = "SIR"', "did you mean 'sir'?"),
        ("mu = 0.1", "gama = 0.1", "did you mean 'gamma'?"),
        ("mu = 0.1", "mu = -0.1", "negative"),
        ('id = "second"', 'id = "first"', "'first' is repeated"),
        ('id = "second"', "id = [2]", "must be text"),
        ('S = "Lambda - ', 'S = "Lamda - ', "did you mean 'Lambda'?"),
        ('S = "Lambda - ', 'S = "(Lambda - ', "never closed"),
        ('S = "Lambda - ', "S = \"__import__('os').getpid() - ", "no meaning"),
    ],
)
def test_a_fault_has_its_place_and_cause(old: str, new: str, cause: str) -> None:
    line = PAPER[: PAPER.index(old)].count("\n") + 1
    with pytest.raises(InputError) as caught:
        read_paper(PAPER.replace(old, new), "p.toml")
    assert str(caught.value).startswith(f"p.toml:{line}: ")
    assert cause in str(caught.value)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "this is a PDF"),
        (bytes(range(256)), "not a text file"),
        (b"#" * (MAX_BYTES + 1), "larger than 20 MB"),
        (b"format = " + b"[" * 50_000, "nested too deep"),
        (PAPER.replace('N = "S + I"', 'N = "M"\nM = "N + 1"').encode(), "circular definition: N -> M -> N"),
        ((MODEL + "".join(f'X{k} = "1"\n' for k in range(MAX_STATES))).encode(), f"1 to {MAX_STATES} states"),
        (MODEL.replace("mu*S", "9^(9^(9^9))*S").encode(), "exponent above 1000"),
        (PAPER.replace("mu = 0.1", "mu = 1e999999999").encode(), "exponent above 1000"),
        (PAPER.replace("infected =", '"\\u001b[2J" =').encode(), "unknown key"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unusable_file_exits_with_2(tmp_path: Path, data: bytes, cause: str) -> None:
    (tmp_path / "p.toml").write_bytes(data)
    done = run("check", tmp_path / "p.toml")
    assert done.exit_code == 2
    assert done.stderr.startswith(f"error: {tmp_path / 'p.toml'}") and cause in done.stderr
    assert "\x1b" not in done.stderr


@pytest.mark.parametrize("command", ["check", "report", "derive", "extract"])
def test_every_command_names_a_missing_file(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, command: str) -> None:
    monkeypatch.chdir(tmp_path)
    done = run(command, "lost.tex")
    assert (done.exit_code, done.stderr) == (2, "error: lost.tex: no such file\n")


REFUSED = {
    "tower": ("9^(9^(9^9))", "exponent above 1000"),
    "latex-tower": ("9^{9^{9^9}}", "exponent above 1000"),
    "powers-of-powers": ("((9^1000)^1000)^1000", "digits"),
    "hidden-power": ("exp(9^9*log(9))", "exponent above 1000"),
    "brackets": ("(" * 5000 + "mu" + ")" * 5000, "nested more than 100 deep"),
    "braces": ("{" * 5000 + r"\mu" + "}" * 5000, "nested more than 100 deep"),
    "signs": ("-" * 5000 + "mu", "nested more than 100 deep"),
    "long": ("mu+" * 70_000 + "mu", "longer than 200,000 characters"),
    "digits": ("9" * 5000, "over 2000 digits"),
    "code": ('open("x").write(1)', "no meaning"),
}


def test_a_formula_past_a_limit_is_refused_and_the_rest_go_on(tmp_path: Path) -> None:
    claims = [claim(id, printed) for id, (printed, _) in REFUSED.items()]
    found = results(write(tmp_path / "p.toml", *claims, claim("last")), "--timeout", 5)
    assert found.pop("last")["verdict"] == "confirmed"
    for id, (_, cause) in REFUSED.items():
        assert found[id]["verdict"] == "ill-formed" and cause in found[id]["reason"], found[id]["reason"][:200]
