"""Reported numbers: which values they come from, and how sure a mismatch is."""

import pytest

from verify.claims.checking import check_paper
from verify.drafting.evidence.values import amount_in
from verify.drafting.loading import load

MODEL = r"""
\begin{align} S' &= \Lambda - \beta S I - \mu S \\ I' &= \beta S I - (\mu + \gamma) I \end{align}
The basic reproduction number is \[ R_0 = \frac{\beta \Lambda}{\mu (\mu + \gamma)}. \]
\section{Numbers}
"""
STATED = r"We take $\Lambda = 10$, $\beta = 0.003$, $\mu = 0.1$ and $\gamma = 1/7$. "


def table(caption, *rows):
    body = r" \\ ".join(" & ".join(row) for row in rows)
    return (
        rf"\begin{{table}}\caption{{{caption}}}\begin{{tabular}}{{llll}} {body} \end{{tabular}}\end{{table}}" + "\n\n"
    )


VALUES = table(
    "Parameters",
    ["Symbol", "Meaning", "Value", "Source"],
    [r"$\Lambda$", "births", "10 per day", "12"],
    [r"$\beta$", "contacts", r"$3 \times 10^{-3}$", "assumed"],
    [r"$\mu$", "deaths", "0.1 (0.05--0.2)", "3"],
    [r"$1/\gamma$", "duration", "7 days", "4"],
)


def indices(*numbers):
    names = [r"$\Lambda$", r"$\beta$", r"$\mu$", r"$\gamma$"]
    return table("Sensitivity indices of $R_0$", ["Parameter", "Index"], *zip(names, numbers, strict=True))


def outcomes(folder, text):
    (folder / "paper.tex").write_text(MODEL + text)
    results = check_paper(load(folder / "paper.tex")).results
    return ["query" if one.query else one.verdict.value for one in results if one.claim.kind != "r0"]


@pytest.mark.parametrize(
    ("tex", "value"),
    [
        ("10,000", 1e4),
        ("0,25", 0.25),
        ("2.5 × 10⁻³ day", 2.5e-3),
        (r"\frac{1}{70 \times 365}", 1 / 25550),
        (r"1/(2*4) \text{ per day}", 0.125),
        (r"0.2 \mathrm{y}^{-1}", 0.2),
        ("−0.5", -0.5),
        ("40%", 0.4),
        ("2.5e - 4", 2.5e-4),
        ("0.1–0.5", None),
        ("0.1, 0.2", None),
        ("2 to 3", None),
        (r"2 \mu", None),
    ],
)
def test_amounts(tex, value):
    found = amount_in(tex)
    assert (found and found.value) == (value and pytest.approx(value))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (STATED + "Then $R_0 = 1.235$.", ["confirmed"]),
        (STATED + "Then $R_0 = 1.535$.", ["refuted"]),
        (STATED + "Smith et al. report $R_0 = 1.535$.", ["undecided"]),
        (STATED.replace("1/7", "0.143") + "Then $R_0 = 1.2353$.", ["undecided"]),
        (STATED + r"Then $R_0 = 1.235$. With $\beta = 0.006$ we get $R_0 = 2.47$.", ["confirmed"] * 2),
        (STATED + r"Then $R_0 = 1.235$. With $\beta = 0.006$ we get $R_0 = 1.235$.", ["confirmed", "undecided"]),
        (STATED + "The endemic equilibrium is $E^* = (80.95, 7.84)$.", ["confirmed"]),
        (STATED + "The endemic equilibrium is $E^* = (80.95, 9.84)$.", ["refuted"]),
        (STATED + "The disease-free equilibrium is $E_0 = (100, 0)$.", ["confirmed"]),
        (STATED + "We start from $(S(0), I(0)) = (90, 10)$.", []),
        (VALUES + "The values of Table 1 give $R_0 = 1.235$.", ["confirmed"]),
        (VALUES.replace("0.1 (0.05--0.2)", "36.5 per year") + "These values give $R_0 = 1.235$.", ["confirmed"]),
        (
            r"Here $\Lambda$ is 10, $\beta$ is set to 0.003, $\mu = 0.1$ and $\gamma = 1/7$, so $R_0 = 1.235$.",
            ["confirmed"],
        ),
        (VALUES + table("Runs", [r"$\beta$", "$R_0$"], ["0.003", "1.235"], ["0.006", "2.470"]), ["confirmed"] * 2),
        (
            indices("1", "1", r"$-\frac{\gamma}{\mu}$", r"$-\frac{\gamma}{\mu + \gamma}$"),
            ["confirmed", "confirmed", "query", "confirmed"],
        ),
        (VALUES + "The values of Table 1 give $R_0 = 2.235$.", ["refuted"]),
        (VALUES + r"\begin{figure}\caption{Here $\beta = 0.006$, so $R_0 = 2.47$.}\end{figure}", ["confirmed"]),
        (VALUES + indices("+1", "1.0000", "-1.4118", "$-0.5882$"), ["confirmed"] * 4),
        (VALUES + indices("+1", "0.5", "-1.4118", "0.5882"), ["confirmed", "refuted", "confirmed", "refuted"]),
        (VALUES + indices("+1", "1", "-1.2", "-0.8"), ["confirmed", "confirmed", "query", "undecided"]),
    ],
)
def test_reported_numbers(tmp_path, text, expected):
    assert outcomes(tmp_path, text) == expected
