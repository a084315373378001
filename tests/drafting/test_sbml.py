"""Models from SBML."""

import sys
import tomllib
from pathlib import Path

import pytest
from sympy import Symbol, symbols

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
    assert paper.data.scenarios["file"] == {"beta": "0.5", "gamma": "0.5"}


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
