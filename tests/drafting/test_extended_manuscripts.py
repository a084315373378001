"""Manuscripts on control, fractional order, delay, noise, groups and more. The keys are model-labelled."""

from pathlib import Path

import pytest

from verify.claims.doubts import fairly_judged
from verify.claims.ledger import Ledger
from verify.drafting.loading import load

FOLDER = Path(__file__).parents[1] / "manuscripts" / "extended"
# The lines of the statements that are right, of those that are wrong, and of those that claim nothing.
KEYS = {
    "control-named": ([19, 21, 24, 25, 26], [20, 22], [14, 16]),
    "control-maximum": ([12, 15, 17, 19, 20], [16], [10]),
    "delay-virus": ([8, 11, 13, 15, 22], [17, 21], []),
    "noise-shared": ([9, 10, 11, 13, 14, 18, 19], [17], []),
    "control-seir": ([(28, 34), 39, 40, 42, (45, 47), 50], [41, 51], [(20, 22)]),
    "control-standard": ([34, 36, 39, (41, 43), (45, 47), 53], [35, 37, 54], [(20, 22), (28, 30)]),
    "caputo-seir": ([24, (26, 28), 31, (37, 44), (49, 52), (53, 55)], [32, (46, 48), (57, 59)], [12]),
    "delay-logistic": ([(18, 20), 24, (28, 30), (31, 33), (35, 39), (42, 44)], [23, (46, 48), (50, 52)], []),
    "stochastic-sir": ([19, (24, 27), 29, 36, (40, 42)], [31, 35, 37], [22]),
    "two-groups": ([25, (27, 29), (31, 33), (34, 36), 43, 45], [(20, 22), (37, 39), 44], []),
    "hopf-sei": ([16, (19, 23), (26, 28), (30, 32), (37, 39), 45], [(34, 36), (40, 42), 46], []),
    "castillo-vaccine": ([(18, 19), (26, 28), (30, 31), (39, 44), (46, 48), 52], [32, (33, 35), 51], []),
    "final-size": ([14, (16, 18), (20, 22), 28, 41, (43, 45)], [(24, 26), (46, 48)], []),
    "scaled-saturated": ([(19, 26), 27, 31, 36, (40, 42), (47, 49)], [30, 37, (44, 46)], [17]),
}


def verdicts_of(path):
    ledger = Ledger(load(path), ())
    return [(claim.line, fairly_judged(ledger, k)) for k, claim in enumerate(ledger.paper.claims)]


def on(lines, verdicts):
    first, last = lines if isinstance(lines, tuple) else (lines, lines)
    return {str(result.verdict) for line, result in verdicts if first <= line <= last}


@pytest.mark.parametrize("name", KEYS)
def test_each_statement_is_decided(name):
    verdicts, (right, wrong, empty) = verdicts_of(FOLDER / f"{name}.tex"), KEYS[name]
    assert [lines for lines in right if on(lines, verdicts) != {"confirmed"}] == []
    assert [lines for lines in wrong if "refuted" not in on(lines, verdicts)] == []
    assert [lines for lines in empty if on(lines, verdicts)] == []


@pytest.mark.parametrize("mark", ["^{o}", r"^{\circ}"])
def test_a_ring_marks_the_optimal_solution(tmp_path, mark):
    text = (FOLDER / "control-seir.tex").read_text().replace(")S}{B_1}", f")S{mark}}}{{B_1}}")
    (tmp_path / "paper.tex").write_text(text)
    assert mark in text and on(50, verdicts_of(tmp_path / "paper.tex")) == {"confirmed"}


@pytest.mark.parametrize(("last", "expected"), [("m", "confirmed"), ("b", "refuted")])
def test_a_marked_total_is_the_sum_of_the_rescaled_states(tmp_path, last, expected):
    (tmp_path / "paper.tex").write_text(rf"""
\begin{{align}} S' &= A - b S I/N - m S \\ I' &= b S I/N - m I \end{{align}}
where $N = S + I$ is the total population. Let $\hat S = S/A$ and $\hat I = I/A$. Then
\begin{{align}} \hat S' &= 1 - b \hat S \hat I/\hat N - m \hat S \\
\hat I' &= b \hat S \hat I/\hat N - {last} \hat I \end{{align}}
""")
    verdicts = verdicts_of(tmp_path / "paper.tex")
    assert (on(4, verdicts), on(5, verdicts)) == ({"confirmed"}, {expected})
