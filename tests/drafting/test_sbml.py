"""Models from SBML."""

import sys
import tomllib
from pathlib import Path

import pytest
from sympy import Rational, Symbol, symbols

from verify.drafting.loading import load
from verify.drafting.sbml import draft
from verify.dynamics.nextgeneration import default_split
from verify.papers.files import InputError

libsbml = pytest.importorskip("libsbml")
INFECTION = "beta * S * I"
EVENT = """<listOfEvents><event id="lockdown" useValuesFromTriggerTime="true">
<trigger initialValue="true" persistent="true">{}</trigger>
<listOfEventAssignments><eventAssignment variable="beta">{}</eventAssignment></listOfEventAssignments>
</event></listOfEvents>"""


def math(formula: str) -> str:
    return str(libsbml.writeMathMLToString(libsbml.parseL3Formula(formula))).partition("?>")[2]


def sir(folder: Path, infection: str = INFECTION, before: str = "", after: str = "", size: int = 1) -> Path:
    def reaction(source: str, target: str, law: str) -> str:
        ends = [
            f'<listOf{side}><speciesReference species="{x}" stoichiometry="1" constant="true"/></listOf{side}>'
            for side, x in (("Reactants", source), ("Products", target))
        ]
        body = f"{''.join(ends)}<kineticLaw>{math(law)}</kineticLaw>"
        return f'<reaction id="to{target}" reversible="false">{body}</reaction>'

    flags = 'compartment="c" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"'
    species = "".join(f'<species id="{x}" initialConcentration="1" {flags}/>' for x in "SIR")
    parameters = "".join(f'<parameter id="{x}" value="0.5" constant="false"/>' for x in ("beta", "gamma", "N"))
    (folder / "sir.xml").write_text(f"""<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2"><model id="sir">
<listOfFunctionDefinitions><functionDefinition id="flow">{math("lambda(k, x, k * x)")}</functionDefinition>
</listOfFunctionDefinitions>
<listOfCompartments><compartment id="c" size="{size}" constant="true"/></listOfCompartments>
<listOfSpecies>{species}</listOfSpecies><listOfParameters>{parameters}</listOfParameters>{before}
<listOfReactions>{reaction("S", "I", f"c * ({infection})")}{reaction("I", "R", "c * flow(gamma, I)")}</listOfReactions>
{after}</model></sbml>""")
    return folder / "sir.xml"


@pytest.mark.parametrize("size", [1, 3])
def test_reactions_give_the_equations(tmp_path: Path, size: int) -> None:
    model = load(sir(tmp_path, size=size)).models["model"]
    s, i, beta, gamma = symbols("S I beta gamma")
    assert [rate.expand() for rate in model.rates] == [-beta * s * i, beta * s * i - gamma * i, gamma * i]
    assert model.infected == (i,)
    assert default_split(model).radius.equals(beta * Symbol("S_init") / gamma)


def test_an_assignment_rule_is_shorthand(tmp_path: Path) -> None:
    rule = f'<listOfRules><assignmentRule variable="N">{math("S + I + R")}</assignmentRule></listOfRules>'
    paper = load(sir(tmp_path, "beta * S * I / N", before=rule))
    assert default_split(paper.models["model"]).radius.equals(Symbol("beta") / Symbol("gamma"))
    assert paper.data.scenarios["file"] == {"beta": "0.5", "gamma": "0.5", "S_init": "1"}


def test_an_event_is_named(tmp_path: Path) -> None:
    (entry,) = tomllib.loads(draft(sir(tmp_path, after=EVENT.format(math("time > 5"), math("0.1")))))["unchecked"]
    assert entry["statement"] == "the event lockdown, which sets beta"


@pytest.mark.parametrize(
    ("infection", "cause"),
    [("beta * S * delay(I, 2)", "has a delay"), ("beta * time * S * I", "on the time"), ("sin(beta) * S * I", "sin")],
)
def test_what_is_no_autonomous_ode_is_refused(tmp_path: Path, infection: str, cause: str) -> None:
    with pytest.raises(InputError, match=cause) as caught:
        draft(sir(tmp_path, infection))
    assert caught.value.line


@pytest.mark.parametrize("text", ["", "<html></html>", "<sbml", "<a>" * 5000, '<!DOCTYPE a [<!ENTITY b "c">]><a/>'])
def test_other_xml_gets_a_message(tmp_path: Path, text: str) -> None:
    (tmp_path / "a.xml").write_text(text)
    with pytest.raises(InputError):
        draft(tmp_path / "a.xml")


def test_the_missing_extra_is_named(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    path = sir(tmp_path)
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(InputError, match=r"epiverify\[sbml\]"):
        draft(path)


SAMPLES = Path(__file__).parents[1] / "sbml"
A, I, R, S, beta, c, gamma, mu = symbols("A I R S beta c gamma mu")  # noqa: E741


@pytest.mark.parametrize(
    ("name", "state", "rate"),
    [
        ("float-stoichiometry", I, beta * S * I - Rational(3, 10) * gamma * I - mu * I),
        ("rational-stoichiometry", R, gamma * I / 2 - mu * R),
        ("stoichiometry-id", R, gamma * I - mu * R),
        ("initial-assignment", I, (Symbol("Rzero") * mu * S / A - 1) * (gamma + mu) * I),
        ("local-clash", I, (Symbol("k_rec") * S - Symbol("k_recx") - mu) * I),
        ("unset-size", R, c * gamma * I - c * mu * R),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_feature_keeps_its_meaning(name: str, state: Symbol, rate: object) -> None:
    assert (load(SAMPLES / f"{name}.xml").models["model"].rate[state] - rate).expand() == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("required-package", "", "", "requires the SBML package arrays"),
        ("undefined-id", "", "", "uses gama, but never declares it; did you mean 'gamma'"),
        ("undefined-id", "gama", "gamma", "the species Q, which is never declared"),
        ("local-clash", 'reaction id="dR"', 'reaction id="dS"', "not valid: Duplicate"),
        ("initial-assignment", "<ci> Rzero </ci>", "<ci> beta </ci>", "in terms of itself"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path: Path, name: str, old: str, new: str, cause: str) -> None:
    (tmp_path / "m.xml").write_text((SAMPLES / f"{name}.xml").read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        draft(tmp_path / "m.xml")


def test_an_unset_value_and_a_lesser_error_are_named(tmp_path: Path) -> None:
    (tmp_path / "m.xml").write_text((SAMPLES / "unset-size.xml").read_text().replace('id="b"', 'id="b" colour="red"'))
    error, unset = (one["statement"] for one in tomllib.loads(draft(tmp_path / "m.xml"))["unchecked"])
    assert error.startswith("an error in the SBML") and unset == "the value of c"


def test_a_total_at_the_start_is_a_parameter_with_its_value(tmp_path: Path) -> None:
    start = f'<initialAssignment symbol="N">{math("S + I + R")}</initialAssignment>'
    paper = load(sir(tmp_path, "beta * S * I / N", f"<listOfInitialAssignments>{start}</listOfInitialAssignments>"))
    assert paper.scenarios["file"]["N"] == 3
    assert paper.data.unchecked[0].statement == "the initial assignment of N"


def test_a_difference_in_a_denominator_does_not_make_the_susceptibles_infected(tmp_path: Path) -> None:
    rule = f'<listOfRules><assignmentRule variable="N">{math("S + I + R")}</assignmentRule></listOfRules>'
    assert load(sir(tmp_path, "beta * S * I / (N - R)", rule)).models["model"].infected == (I,)


@pytest.mark.parametrize(
    ("factor", "value"),
    [
        ("0.30000000000000004", Rational(3, 10)),
        ("0.333333333333333", Rational(1, 3)),
        ("1.1e-5", Rational(11, 10**6)),
        ("piecewise(2, !(1 > 2 || 1 > 3), 5) * (1 < 2)", 2),
        ("root(3, 8) * (3 - -1)", 8),
    ],
)
def test_numbers_are_those_meant(tmp_path: Path, factor: str, value: Rational) -> None:
    rates = load(sir(tmp_path, f"{factor} * beta * S * I")).models["model"].rate
    assert rates[S].doit() == -value * beta * S * I
