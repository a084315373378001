"""Single statements after a model: a misprint is refuted, and what only looks like one is not."""

import re
from pathlib import Path

import pytest

from verify.claims.checking import check_paper
from verify.drafting.loading import load

MODEL = r"""\section{Model}
\[ S' = b - a S I - (m + v) S, \quad I' = a S I - k I, \quad R' = g I + v S - m R \]
where $k = m + g$ and $N = S + I + R$.
\section{Analysis}
"""
NUMBER = r"\frac{a b}{(m + v) k}"
R0 = rf"\[ R_0 = {NUMBER}. \]"
JACOBIAN = r"""The Jacobian at the DFE is
\[ J = \begin{pmatrix} -m - v & -a S_0 & 0 \\ 0 & a S_0 - k & 0 \\ v & g & -m \end{pmatrix}. \]"""
STRAINS = r"""\[ S' = b - a S X - c S Y - m S, \quad X' = a S X - k X, \quad Y' = c S Y - h Y \]
The basic reproduction number is \[ R_0 = \max\{R_1, R_2\} \]
where \[ R_1 = \frac{a b}{m k}, R_2 = \frac{c b}{m h}. \]"""
CHOICE = re.compile("⟨(.*?)¦(.*?)⟩")  # what is right, and a misprint


def verdicts(folder: Path, text: str) -> set[str]:
    (path := folder / "paper.tex").write_text(text if text.startswith(r"\[ S'") else MODEL + text)
    return {result.verdict.value for result in check_paper(load(path)).results}


@pytest.mark.parametrize(
    "text",
    [
        r"If we apply the usual method, \[ R_0 = \frac{a b}{(m ⟨+¦-⟩ v) k} \ \ \ (3.1) \]",
        r"$R_0$ is given by \[ \frac{a b}{(m + v) ⟨k¦g⟩} \]",
        r"\[ R_0 = \underbrace{\frac{a b}{m + v}}_{R_1} \frac{1}{⟨k¦m⟩} = R_1/k \]",
        rf"{R0} When $v = 0$ the basic reproduction number is \[ R_n = \frac{{a b}}{{m ⟨k¦g⟩}} \]",
        rf"If $v = 0$, nobody is vaccinated. {R0} The DFE is \[ E_0 = (b/(m ⟨+ v¦⟩), 0, v b/(m (m + v))) \]",
        r"The DFE is \[ E_0 = \begin{pmatrix} b/(m + v) \\ 0 \\ \frac{⟨v¦g⟩ b}{m (m + v)} \end{pmatrix} \]",
        rf"""At the endemic equilibrium \begin{{align}} R^* &= \frac{{v}}{{m}} S^* + \frac{{g}}{{m}} I^* \\
        I^* &= \frac{{m + v}}{{a}} (R_0 ⟨-¦+⟩ 1) \end{{align}} where $R_0 = {NUMBER}$.""",
        r"""The Jacobian is \[ J = \left[ {\begin{array}{*{20}c} {-a I - m - v} & {-a S} & 0 \\
        {a I} & {a S ⟨-¦+⟩ k} & 0 \\ v & g & {-m} \end{array}} \right] \]""",
        r"""At the DFE, \[ |J - \lambda I| = \left| \begin{array}{ccc} -m - v - \lambda & -a S_0 & 0 \\
        0 & a S_0 - k - \lambda & 0 \\ v & g & ⟨-¦⟩m - \lambda \end{array} \right| = 0 \]""",
        rf"""{R0} At the DFE, \[ J - \lambda I = \begin{{pmatrix}} -m - v - \lambda & -a S_0 & 0 \\
        0 & a S_0 ⟨-¦+⟩ k - \lambda & 0 \\ v & g & -m - \lambda \end{{pmatrix}} \]""",
        rf"{R0} The eigenvalues of the Jacobian at the DFE are $\lambda_1 = -m$ and $\lambda_2 = k (R_0 ⟨-¦+⟩ 1)$.",
        r"""\[ S' = b - \frac{a S I}{1 + c I^2} - m S, \quad I' = \frac{a S I}{1 + c I^2} - k I \]
        The endemic equilibrium satisfies the quadratic \[ c m k I^2 + a k I + m k ⟨-¦+⟩ a b = 0 \]""",
        r"""\[ S' = b - a S I - m S, \quad I' = a S I - (m + \tau) I \] \[ R_0 = \frac{a b}{m (m + \tau)} \]
        \[ \frac{\partial R_0}{\partial \tau} = ⟨-¦⟩\frac{a b}{m (m + \tau)^2} \]""",
        r"""\[ S' = b - a S W - m S, \quad I' = a S W - k I, \quad R_h' = k I - m R_h, \quad W' = c I - n W \]
        \[ R_0 = \sqrt{R_{01} R_{0h}} \] with $R_{01} = \frac{a b}{m n}$ and $R_{0h} = \frac{c}{⟨k¦m⟩}$.""",
        r"""\[ S' = b - S \qty(a_{11} X + a_{12} Y) - m S, \quad X' = S (a_{11} X + a_{12} Y) - k X,
        \quad Y' = k X - k Y \] Let $K_{ij} = a_{ij} b/(m k)$. \[ R_0 = K_{11} ⟨+¦-⟩ K_{12} \]""",
        r"Consider the function \[ L = S + 12 I \] Then \[ L' = b + 11 a S I - (m + v) S ⟨-¦+⟩ 12 k I \]",
        rf"{STRAINS} There is an equilibrium \[ E_1 = (k/a, \frac{{m}}{{a}} (R_1 ⟨-¦+⟩ 1), 0) \]",
        rf"""{R0} \section{{Care}} We change two equations to
        \[ I' = a S I - k I - h I, \quad R' = g I + h I + v S - m R \]
        The control reproduction number is \[ R_c = \frac{{a b}}{{(m + v) (k ⟨+¦-⟩ h)}} \]""",
    ],
)
def test_a_misprint_is_refuted(tmp_path: Path, text: str) -> None:
    assert verdicts(tmp_path, CHOICE.sub(r"\1", text)) == {"confirmed"}
    assert "refuted" in verdicts(tmp_path, CHOICE.sub(r"\2", text))


@pytest.mark.parametrize(
    "text",
    [
        rf"{R0} Halving the contacts gives \[ R_0 = \frac{{a b}}{{2 (m + v) k}} \]",
        rf"{R0} The subthreshold is \[ R_0^* = \frac{{a b v}}{{4 m k}} \]",
        r"The basic reproduction number of the unvaccinated is \[ R_u = \frac{a b}{m k} \]",
        r"At the DFE the null vector is \[ w = (a, 0, k) \]",
        r"The endemic fraction of susceptibles is \[ S^* = \frac{k m}{a b} \]",
        r"We rescale, keeping the letters. \section{Equilibria} The endemic equilibrium has \[ S^* = 1/a \]",
        r"For $I = 0$, \[ R' = v S - m R \] and for $b = m$, \[ N' = m - m N \]",
        rf"{JACOBIAN} The eigenvalues of $V$ are $\lambda_1 = k$.",
        JACOBIAN + JACOBIAN.replace("v & g", "0 & 0").replace("The Jacobian at the DFE is", "Row operations give"),
        rf"""{R0} Take $a = 2$, $b = 1$, $m = 0.5$, $v = 0.5$, $g = 1$. Then $R_0 = 1.33$.
        With $v = 0.1$ we get $R_0 = 2.22$, while with $a = 1$ we get $R_0 = 0.67$.""",
        r"\[ S' = b - a S I - m S, \quad I' = a S I - (m + g) I \] Births balance deaths. \[ R_0 = \frac{a}{m + g} \]",
        r"\[ S' = r S (1 - S/K) - a S I, \quad I' = a S I - m I \] The disease-free equilibria are $(0, 0)$, $(K, 0)$.",
        rf"{R0} The effective reproduction number is \[ R_e = R_0 S/N \]",
        rf"{R0} When $R_0 = 2$, the endemic equilibrium has \[ I^* = (m + v)/a \]",
        r"To first order in $m$ and $v$, the endemic level is \[ I^* = b/g \]",
        r"For permanent infection the endemic equilibrium has \[ S^* = m/a \]",
        r"In our example the endemic equilibrium has \[ S^* = 0.5/a \]",
        r"Let $s = S/N$. The DFE is \[ E_0 = (m/(m + v), 0, v/(m + v)) \]",
        JACOBIAN.replace("v & g", "0 & 0").replace("DFE is", "DFE is similar to"),
        rf"{R0} {JACOBIAN} \[ \mathrm{{tr}}(J)^2 = (3 m + v + k - a S_0)^2, \quad \det(J^{{[2]}}) = m k \]",
        rf"{JACOBIAN} \[ |F V^{{-1}} - \lambda I| = \lambda (\lambda - {NUMBER}) = 0 \] The roots are"
        rf" $\lambda_2 = {NUMBER}$.",
        rf"""{R0} The characteristic equation at the endemic equilibrium is
        \[ \lambda^2 + (m + v) R_0 \lambda + k (m + v) (R_0 - 1) = 0. \]
        With $\lambda = i \omega$, \[ -\omega^2 + k (m + v) (R_0 - 1) = 0 \]""",
        rf"{R0} The endemic equilibrium is unique when $R_0 > R^*$, where \[ R^* = 1 - m/k \]",
        r"The disease-free equilibrium is \[ I_0 = \frac{b}{m + v} (1, 0, v/m) \]",
    ],
)
def test_what_may_be_right_is_not_accused(tmp_path: Path, text: str) -> None:
    assert verdicts(tmp_path, text) <= {"confirmed", "undecided"}
