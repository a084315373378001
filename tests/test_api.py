"""The Python interface. The examples in docs/python.md test it further."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
import sympy
from support.commandline import MODEL, WRONG, claim, needs_fork, run, with_faults, write
from sympy import Matrix, Rational, exp

import verify
from verify.running import tasks

S, I, Lambda, beta, gamma, mu = sympy.symbols("S I Lambda beta gamma mu")  # noqa: E741
R0 = beta * Lambda / (mu * (mu + gamma))
JACOBIAN = claim("jacobian", "[[-mu, 1], [0, beta*Lambda/mu - mu - gamma]]", "jacobian", 'at = "disease-free"')


def test_the_public_names_are_those_promised() -> None:
    assert {"load", "loads", "extract", "build_model", "derive", "check", "render", "Limits"} <= set(dir(verify))
    assert all(getattr(verify, name).__doc__ for name in verify.__all__)
    assert not hasattr(verify, "judge")


@pytest.mark.parametrize("limits", [verify.Limits(), None], ids=["bounded", "in process"])
def test_results_are_sympy(limits: verify.Limits | None) -> None:
    report = verify.check(verify.loads(MODEL + claim("r0") + claim("slip", WRONG) + JACOBIAN), limits=limits)
    assert [one.id for one in report.findings] == ["slip", "jacobian"]
    assert report["slip"].derived == R0
    assert report["slip"].witness and set(report["slip"].witness) == {Lambda, beta, gamma, mu}
    assert report["jacobian"].entries == [(1, 2)]
    assert report["jacobian"].derived[0, :] == Matrix([[-mu, -beta * Lambda / mu]])
    assert "matrix" in report["jacobian"].derived._repr_latex_()


def test_a_report_is_the_commands(tmp_path: Path) -> None:
    path = write(tmp_path / "sir.toml", claim("r0"), claim("slip", WRONG))
    report = verify.check(str(path))
    assert report.to_json() == json.loads(run("check", "--format", "json", path).stdout)["papers"][0]
    run("report", path, "--out", tmp_path / "out")
    assert verify.render([report], "latex")["sir.tex"] == (tmp_path / "out/sir.tex").read_bytes()


def test_claims_are_selected() -> None:
    paper = verify.loads(MODEL + claim("first") + claim("second"))
    assert [[one.id for one in verify.check(paper, ids).results] for ids in (["second"], [])] == [["second"], []]
    with pytest.raises(verify.InputError, match="did you mean 'first'"):
        verify.check(paper, ["frist"])


def test_a_model_is_built_from_sympy() -> None:
    rates = {S: Lambda - beta * S * I - mu * S, I: beta * exp(1) * S * I - 0.1 * I}
    model = verify.build_model(rates, parameters=[Lambda, beta, mu], infected=[I], assume=[mu < 1])
    assert model.equations[I] == beta * exp(1) * S * I - Rational(1, 10) * I
    assert verify.derive(model, ["r0"]).r0 == 10 * exp(1) * beta * Lambda / mu
    assert r"\frac{d{S}}{dt}" in model._repr_latex_()


def test_a_whole_derivation_has_every_section() -> None:
    derived = verify.derive(verify.loads(MODEL))
    assert derived.r0 == R0
    assert derived.values["F"]["F"] == Matrix([[beta * Lambda / mu]])
    assert any("globally" in remark for remark in derived.remarks["stability"])
    assert "$$R_0 = " in derived._repr_markdown_() and "`" not in derived._repr_markdown_()


def test_bad_input_raises_its_error(tmp_path: Path) -> None:
    with pytest.raises(verify.InputError, match=r"^equations\.I: mu is never defined"):
        verify.build_model({"I": "-mu*I"}, parameters=[], infected=["I"])
    with pytest.raises(verify.InputError) as caught:
        verify.load(write(tmp_path / "p.toml", "[[claims]\n"))
    assert (caught.value.file, caught.value.line) == (str(tmp_path / "p.toml"), MODEL.count("\n") + 1)
    with pytest.raises(ValueError, match="above 0"):
        verify.Limits(seconds=0)


@needs_fork
def test_limits_hold(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(tasks, "check_in_steps", with_faults)
    report = verify.check(verify.loads(MODEL + claim("inside-flint")), limits=verify.Limits(seconds=0.2))
    assert "time limit of 0.2 s" in str(report["inside-flint"].reason)


def test_a_script_with_threads_needs_no_main_guard_and_runs_nothing_in_its_folder(tmp_path: Path) -> None:
    (tmp_path / "work").mkdir()
    (tmp_path / "work/sympy.py").write_text("raise SystemExit('the folder was imported')")
    write(tmp_path / "work/p.toml", claim("r0"))
    (tmp_path / "script.py").write_text(
        "import concurrent.futures, verify\nprint('once')\npaper = verify.load('p.toml')\n"
        "print(concurrent.futures.ThreadPoolExecutor().submit(verify.check, paper).result()['r0'].verdict)"
    )
    output = subprocess.check_output([sys.executable, tmp_path / "script.py"], cwd=tmp_path / "work", text=True)
    assert output == "once\nconfirmed\n"


def test_functions_of_time_and_equations_give_results_in_the_callers_symbols() -> None:
    t, (b, g, m) = sympy.Symbol("tau"), sympy.symbols(r"\beta g m", positive=True)
    x, y = (f(t) for f in sympy.symbols("S I", cls=sympy.Function))
    rates = {x: m - b * x * y - m * x, y: b * x * y - g * y}
    solved = [sympy.Eq(state.diff(t), rate) for state, rate in rates.items()]
    for equations in (rates, solved, [2 * (one.rhs - one.lhs) for one in solved]):
        model = verify.build_model(equations, parameters=[b, g, m], infected=[y], limits=None)
        derived = verify.derive(model, ["r0", "jacobian"], limits=None)
        assert derived.r0.diff(b) == 1 / g
        assert derived.values["jacobian"]["J"] == Matrix(list(rates.values())).jacobian([x, y])
        assert list(model.equations) == [x, y]
    with pytest.raises(verify.InputError, match="equation 1 must be like"):
        verify.build_model([sympy.Eq(x.diff(t, 2), x)], parameters=[], infected=[x])


@pytest.mark.parametrize("own", [None, True])
def test_symbols_with_assumptions_come_back_only_on_request(own: bool | None) -> None:
    b = sympy.Symbol("b", positive=True)
    model = verify.build_model({I: b * I * (1 - I) - I}, parameters=[b], infected=[I], limits=None, own_symbols=own)
    assert verify.derive(model, ["r0"], limits=None).r0 == (b if own else sympy.Symbol("b"))


def test_a_result_has_its_place_and_its_query() -> None:
    more = 'where = "Equation (2)"\npage = 3\ndoubt = "say which model"\nreading = "this is $R_0$"'
    report = verify.check(verify.loads(MODEL + claim("asked", WRONG, more=more), limits=None), limits=None)
    (asked,) = report.queries
    assert (asked.verdict, asked.where, asked.page, report.findings) == ("undecided", "Equation (2)", 3, ())
    assert (asked.query.reading, asked.query.derived) == ("this is $R_0$", R0)
    assert asked.query.values[1] == R0.subs(asked.query.witness)
