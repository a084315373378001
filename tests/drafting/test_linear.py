"""Matrices, spectra and null vectors in manuscripts: the right form, a misprint, and what only looks like one."""

import pytest

from verify.claims.checking import check_paper
from verify.drafting.loading import load

SEI = r"""
\begin{align} S' &= A - b S I - m S \\ E' &= b S I - (m + k) E \\ I' &= k E - (m + g) I \end{align}
The reproduction number is $R_0 = \frac{A b k}{m (m + k) (m + g)}$.
\section{Stability}
"""
LOGISTIC = r"""
\begin{align} S' &= r S (1 - S/K) - b S W \\ I' &= b S W - m I \\ W' &= c I - n W \end{align}
The reproduction number is $R_0 = \frac{b c K}{m n}$.
\section{Stability}
"""
OK, BAD = "confirmed", "refuted"


def matrix(*rows):
    return r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"


def outcomes(folder, text, model=SEI):
    (folder / "paper.tex").write_text(model + text)
    results = check_paper(load(folder / "paper.tex")).results
    kept = [one for one in results if one.claim.kind not in ("r0", "equilibrium")]
    return ["query" if one.query else one.verdict.value for one in kept]


def jacobian(corner="-m", last="-(m + g)"):
    cells = matrix(f"{corner} & 0 & -b A/m", "0 & -(m + k) & b A/m", f"0 & k & {last}")
    return rf"The Jacobian at the disease-free equilibrium is \[ J = {cells}. \] "


AT_REST = "The characteristic equation at the disease-free equilibrium is "
NEW = "By the next-generation method, "
F, V = matrix("0 & b A/m", "0 & 0"), matrix("m + k & 0", "-k & m + g")
GAINS = matrix("b S I", "0")
CENTRE = (
    r"We use the centre manifold theorem, with $b^* = \frac{m (m + k) (m + g)}{A k}$. "
    "The Jacobian has the right eigenvector "
)
ENTRIES = (
    CENTRE + r"$w = (w_1, w_2, w_3)^T$, where $w_1 = -\frac{b^* A}{m^2} w_3$, $w_2 = \frac{m + g}{k} w_3$, $w_3 > 0$. "
    r"The left eigenvector has $v_1 = 0$, $v_2 = k$, $v_3 = m + k$. Then "
)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (jacobian(corner="a_{11}"), [OK]),
        (jacobian(corner="a_{11}", last="-(m - g)"), [BAD]),
        (jacobian(corner=r"\ddagger\!?", last="-g"), [BAD]),
        (jacobian(corner=r"\ddagger\!?"), []),
        (jacobian(corner="a_{11}") + r"One eigenvalue is $\lambda_1 = a_{11}$.", [OK, OK]),
        (r"We compare with \[ M = " + matrix(r"-(m + k) & b (A/m - \epsilon)", "k & -(m + g)") + r"\]", []),
        (rf"{NEW} \[ G = {F}, \quad U = {V}. \]", [OK, OK]),
        (rf"{NEW} \[ G = {F}, \quad U = {V.replace('-k', 'k')}. \]", [OK, BAD]),
        (rf"{NEW} \[ T = {F}, \quad \Sigma = {matrix('-m - k & 0', 'k & -m - g')}. \]", [OK, OK]),
        (rf"{NEW} \[ \Phi = {GAINS}, \quad \Psi = {matrix('(m + k) E', '(m + g) I - k E')}. \]", [OK]),
        (rf"{NEW} \[ \Phi = {GAINS}, \quad \Psi = {matrix('(m + k) E', 'g I - k E')}. \]", [BAD]),
        (rf"{NEW} \[ K = {matrix('b k A/(m (m + k) (m + g + p)) & b A/(m (m + g + q))', '0 & 0')} \]", ["query"]),
    ],
)
def test_matrices(tmp_path, text, expected):
    assert outcomes(tmp_path, text) == expected


def test_a_row_for_a_counter_costs_only_itself(tmp_path):
    cells = matrix("-m & 0 & -b A/m & 0", "0 & -(m + k) & b A/m & 0", "0 & k & -(m + g) & 0", "0 & 0 & g & 0")
    model = SEI.replace(r"I \end{align}", r"I \\ D' &= g I \end{align}")
    assert outcomes(tmp_path, rf"At the disease-free equilibrium the Jacobian is \[ {cells}. \]", model) == [OK]


def test_a_paper_may_leave_out_an_infected_state(tmp_path):
    model = SEI.replace(r"(m + g) I \end", r"(m + g) I + c Q \\ Q' &= g I - (m + c) Q \end").partition("The rep")[0]
    inverse = matrix(r"1/(m + k) & 0", r"k/((m + k) (m + g)) & 1/(m + g)")
    assert outcomes(tmp_path, rf"{NEW} \[ F = {F}, \quad V = {V}, \quad V^{{-1}} = {inverse}. \]", model) == [OK] * 3


def test_a_slip_is_not_confirmed_where_its_term_vanishes(tmp_path):
    text = (
        r"The characteristic equation at the endemic equilibrium is \[ \lambda^3 + c_1 \lambda^2 + c_2 \lambda + c_3 "
        r"= 0, \] where $c_1 = 3 m + k + g - b I$, $c_2 = (m + b I) (2 m + k + g) + (m + k) (m + g) - b k S$ and "
        r"$c_3 = (m + b I) (m + k) (m + g) - b k m S$."
    )
    assert outcomes(tmp_path, text) == [BAD, OK, OK]


def quadratic(constant):
    return (
        AT_REST + r"\[ (\lambda + m) (c_0 \lambda^2 + c_1 \lambda + c_2) = 0, \] where $c_0 = m$, "
        rf"$c_1 = m (2 m + k + g)$ and $c_2 = {constant}$."
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (quadratic("m (m + k) (m + g) - A b k"), [OK, OK, OK]),
        (quadratic("m (m + k) (m + g) + A b k"), [OK, BAD]),
        (AT_REST + r"\[ (\lambda + m) (\lambda^2 + c_1 \lambda + c_2) = 0. \]", [OK]),
        (r"The characteristic equation of $FV^{-1}$ is \[ \lambda^2 - R_0 \lambda = 0. \]", [OK]),
        (jacobian() + "Its eigenvalues are $-m$ and the roots of a quadratic.", [OK, OK]),
        (jacobian() + "Its eigenvalues are $-(m + k)$ and two more.", [OK, BAD]),
        (jacobian() + r"At $R_0 = 1$ the eigenvalues are $(0, -m, -2 m - k - g)^T$.", [OK, OK]),
        (jacobian() + r"The eigenvalue $-m$ has the eigenvector $\omega = (m, 0, 0)$.", [OK, OK]),
        (jacobian() + r"The eigenvalue, i.e. $Re(\lambda) < 0$, and the eigenvalue $k z I$ decide.", [OK]),
        (jacobian() + "The eigenvalues are negative if $m + k$ is large.", [OK]),
        (
            jacobian() + rf"Row operations give \[ {matrix('-m & 0 & 1', '0 & -k & 1', '0 & 0 & -g')}, \] "
            r"so that the eigenvalues are $\lambda_1 = -m$ and $\lambda_2 = -k$.",
            [OK, OK, BAD],
        ),
    ],
)
def test_spectra(tmp_path, text, expected):
    assert outcomes(tmp_path, text) == expected


@pytest.mark.parametrize(("sign", "expected"), [("-", [OK]), ("+", ["query"])])
def test_a_variable_that_is_also_a_parameter(tmp_path, sign, expected):
    polynomial = rf"(\lambda + m) ((\lambda + m + k) (\lambda + m + g) {sign} b k u)"
    text = AT_REST + rf"\[ p(\lambda) = {polynomial}, \] where $u = \lambda/m$."
    assert outcomes(tmp_path, text, SEI.replace("A", r"\lambda ")) == expected


@pytest.mark.parametrize(
    ("words", "last", "expected"),
    [
        ("the trivial equilibrium", "-n", [OK, OK, OK]),
        ("the trivial equilibrium", "-n - c", [OK, OK, BAD]),
        ("the first point", "-n", [OK, OK, OK]),
    ],
)
def test_the_origin(tmp_path, words, last, expected):
    text = (
        rf"The Jacobian at {words} is \[ J = {matrix('r & 0 & 0', '0 & -m & 0', '0 & c & -n')}, \] "
        rf"with eigenvalues $\lambda_1 = r$ and $\lambda_2 = {last}$."
    )
    assert outcomes(tmp_path, text, LOGISTIC) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CENTRE + r"$w = (-\frac{(m + k) (m + g)}{m}, m + g, k)^T$.", [OK, OK]),
        (CENTRE + r"$w = (\frac{(m + k) (m + g)}{m}, m + g, k)^T$.", [OK, BAD]),
        (ENTRIES + r"\[ a = 2 k b^* w_1 w_3. \]", [OK] * 6),
        (ENTRIES + r"\[ a = -2 k A (b^*)^2/m^2. \]", [OK] * 6),
        (ENTRIES + r"\[ a = 2 k b^* w_2 w_3. \]", [*[OK] * 5, BAD]),
    ],
)
def test_null_vectors(tmp_path, text, expected):
    assert outcomes(tmp_path, text) == expected
