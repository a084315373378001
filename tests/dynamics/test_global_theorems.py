"""Each global theorem proves what it is known for, and not its neighbour that is false."""

import re

import pytest
from support.files import paper_of
from sympy import S

from verify.algebra.conditions import Compare
from verify.algebra.sampling import points
from verify.claims.doubts import fairly_judged
from verify.claims.ledger import Ledger
from verify.dynamics.argument import Argument
from verify.dynamics.force import slope_at_threshold
from verify.dynamics.limits import stable_by_form
from verify.dynamics.nextgeneration import default_split
from verify.dynamics.space import StateSpace
from verify.dynamics.stability import centre_coefficient
from verify.dynamics.subcritical import below_threshold

SVIR = "S=L-b*S*I-(m+v)*S+w*V; V=v*S-c*V*I-(m+w)*V; I=b*S*I+c*V*I-k*I"
CTL = "x=s-d*x-b*x*v; y=b*x*v-a*y-p*y*z; v=k*y-u*v; z=c*y*z-h*z"
CURE = "x=s-d*x-b*x*v+r*y; y=b*x*v-(a+r)*y; v=k*y-u*v"
STRAINS = "S=L-b*S*I-c*S*J-m*S; I=b*S*I-k*I; J=c*S*J-h*J"
PROPORTIONS = "s=m-m*s-b*i*s+a*i*s; e=b*i*s-(k+m)*e+a*i*e; i=k*e-(g+a+m)*i+a*i^2"
HOLLING = "S=r*S*(1-S/K)-b*S*I/(1+a*S); I=b*S*I/(1+a*S)-m*I"
LOGISTIC_SEI = "S=r*S*(1-S/K)-b*S*I; E=b*S*I-k*E; I=s*E-m*I"
STANDARD = "S=L-b*S*I/(S+E+I)-m*S; E=b*S*I/(S+E+I)-(m+k)*E; I=k*E-(m+d)*I"
TREATED = "S=L-b*S*I-c*S*J-m*S; I=b*S*I-k*I-r*I/(1+a*I); J=c*S*J-h*J"
VOLTERRA = " + ".join(f"{x} - {x}_star*log({x})" for x in "SVI")


def table(equations, infected, **keys):
    rates = dict(one.strip().split("=") for one in equations.split(";"))
    names = set(re.findall(r"[A-Za-z]\w*\b(?!\()", " ".join(rates.values()))) - rates.keys()
    return {"parameters": sorted(names), "infected": list(infected), "equations": rates, **keys}


def attracts(at="endemic", *given):
    return {"kind": "stability", "printed": "globally stable", "at": at, "given": list(given)}


def exists(printed, *given):
    return {"kind": "existence", "printed": printed, "given": list(given)}


def judged(model, claim):
    return fairly_judged(Ledger(paper_of(model, [claim]), []), 0)


PROVED = {
    "two susceptible classes": (table(SVIR, "I"), attracts(), "Volterra"),
    "a paper's own sum": (
        table(SVIR, "I"),
        {"kind": "derivative", "of": VOLTERRA, "printed": "0", "compare": "<="},
        "means",
    ),
    "infected immigrants": (table("S=L-b*S*I-m*S; E=p+b*S*I-k*E; I=q+s*E-h*I", "EI"), attracts(), "Volterra"),
    "no immunity": (table("S=L-b*S*I-m*S+g*I; E=b*S*I-(m+s)*E; I=s*E-(m+g)*I", "EI"), attracts(), "Volterra"),
    "a square for immune cells": (table(CTL.replace("c*y*z", "c*y"), "yv"), attracts(), "a square"),
    "superinfection": (
        table("S=L-b*S*I-c*S*J-m*S; I=b*S*I-k*I-d*I*J; J=c*S*J-h*J+d*I*J", "IJ"),
        attracts(),
        "Volterra",
    ),
    "cure": (table(CURE, "yv"), attracts("disease-free", "R_0 <= 1"), "a square"),
    "a slow cure": (table(CURE, "yv"), attracts("endemic", "r*y_star <= d*x_star"), "a square"),
    "a total with weights": (table(CTL, "yv"), attracts("disease-free", "R_0 <= 1"), "is bounded"),
    "no immune response": (table(CTL, "yv", equilibria={"e": ["z"]}), attracts("e", "c*y_star < h"), "linear terms"),
    "exclusion": (table(STRAINS, "IJ", equilibria={"e": ["J"]}), attracts("e", "b/k > c/h"), "linear terms"),
    "areas": (table(PROPORTIONS, "ei", assume=["s + e + i <= 1"]), attracts("endemic", "R_0 > 1", "a <= k"), "areas"),
    "indices": (table(PROPORTIONS, "ei", assume=["s + e + i <= 1"]), exists("exactly one", "R_0 > 1"), "index"),
    "a power as multiplier": (table(HOLLING, "I"), attracts("endemic", "R_0 > 1", "K < 1/a + 2*S_star"), "multiplier"),
    "one over the incidence": (
        table("S=L-b*S*I*exp(-a*I)-m*S; I=b*S*I*exp(-a*I)-k*I", "I"),
        attracts("endemic", "R_0 > 1"),
        "multiplier",
    ),
    "a logistic population survives": (table(LOGISTIC_SEI, "EI"), exists("at least one", "R_0 > 1"), "keeps away"),
    "the force of infection": (table(STANDARD, "EI"), exists("exactly one", "R_0 > 1"), "force of infection"),
    "a min of parameters": (
        table("S=L-b*S*I-m*S; I=b*S*I-k*I", "I"),
        {"kind": "invariant", "printed": ["S + I <= L/min(m, k)"]},
        "face",
    ),
}


@pytest.mark.parametrize(("model", "claim", "method"), PROVED.values(), ids=PROVED)
def test_proved(model, claim, method):
    result = judged(model, claim)
    assert (result.verdict, result.vacuous) == ("confirmed", False), result.reason
    assert method in " ".join((*result.grounds.methods, *result.grounds.certificate))


@pytest.mark.parametrize(
    "model",
    [
        table(HOLLING, "I"),
        table(LOGISTIC_SEI, "EI"),
        table("S=L-b*S*I*(1+a*I)-m*S; I=b*S*I*(1+a*I)-k*I", "I"),
        table("S=L-b*S*I-m*S; I=b*S*I-k*I-r*I/(1+a*I)", "I"),
        table(STRAINS, "IJ"),
    ],
    ids=["cycles", "cycles with latency", "rising incidence", "limited treatment", "a line of equilibria"],
)
def test_no_volterra_sum_where_there_is_no_single_attractor(model):
    model = paper_of(model, []).models["main"]
    assert stable_by_form(model, model.region) is None


def test_a_volterra_sum_for_the_disease_free_point_holds_up_to_the_threshold():
    model = paper_of(table(SVIR, "I"), []).models["main"]
    below, beyond = (model.region.where(Compare(default_split(model).radius, "<=", S(k))) for k in (1, 2))
    assert stable_by_form(model, below, "disease-free").proved
    assert stable_by_form(model, beyond, "disease-free") is None


def test_a_boundary_equilibrium_refutes_extinction():
    result = judged(table(TREATED, "IJ"), attracts("disease-free", "R_0 < 1", "b/k > c/h"))
    assert result.verdict == "refuted", result.reason
    assert {x.name: value for x, value in result.witness.items()}["J_star"] == 0


def test_a_backward_bifurcation_leads_to_an_exact_equilibrium():
    model = paper_of(table("S=L-b*S*I-m*S; I=b*S*I-k*I-r*I/(1+a*I)", "I"), []).models["main"]
    found = below_threshold(model, model.region.where(Compare(default_split(model).radius, "<", S.One)))
    point = found.outcome.point
    assert all(rate.subs(model.stars).subs(point) == 0 for rate in model.rates)
    assert default_split(model).radius.subs(point) < 1 and min(point.values()) > 0


def test_the_slope_of_the_gain_is_a_positive_multiple_of_the_centre_coefficient():
    model = paper_of(table(SVIR.replace("+w*V;", "+w*V+g*I;") + "-g*I", "I"), []).models["main"]
    threshold = model.region.where(Compare(default_split(model).radius, "=", S.One))
    slope = slope_at_threshold(Argument(StateSpace(model, threshold, "disease-free")))
    found = points(threshold, model.parameters, 20)
    assert len(found) > 5
    assert all((slope * centre_coefficient(model)).xreplace(point) > 0 for point in found)


def test_a_threshold_that_counts_infected_births_decides_local_stability():
    model = table("S=m-m*p*I-b*S*I-m*S; E=b*S*I+m*p*I-(m+k)*E; I=k*E-(m+g)*I", "EI")
    local = {"kind": "stability", "printed": "locally stable", "at": "disease-free"}
    assert judged(model, local | {"given": ["k*(b + m*p) < (m + k)*(m + g)"]}).verdict == "confirmed"
    assert judged(model, local | {"given": ["k*b < (m + k)*(m + g)"]}).verdict == "refuted"
