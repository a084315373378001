"""Ways of writing that must be read as they are meant: each with its right form, and with a slip."""

import pytest

from verify.claims.checking import check_paper
from verify.drafting.loading import load

SEI = r"""
\begin{align} S' &= A - b S I - m S \\ E' &= b S I - (m + k) E \\ I' &= k E - (m + g) I \end{align}
The reproduction number is $R_0 = \frac{A b k}{m (m + k) (m + g)}$.
\section{Stability}
"""
SI = r"\begin{align} S' &= A - b S I - m S \\ I' &= b S I - (m + g) I \end{align} "
OK, BAD, QUERY = "confirmed", "refuted", "query"


def matrix(*rows):
    return r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"


def results(folder, text):
    (folder / "paper.tex").write_text(text)
    return check_paper(load(folder / "paper.tex")).results


def outcomes(folder, text, model=SEI):
    kept = [one for one in results(folder, model + text) if one.claim.kind not in ("r0", "equilibrium", "dulac")]
    return [QUERY if one.query else one.verdict.value for one in kept]


@pytest.mark.parametrize("multiplier", ["1/S.I", "1/SI", r"1/S \cdot I"])
@pytest.mark.parametrize(("sign", "expected"), [("-", OK), ("", BAD)])
def test_a_multiplier_with_a_slash(tmp_path, multiplier, sign, expected):
    text = (
        rf"Take the Dulac function $D(S, I) = {multiplier}$. Then \[ \nabla \cdot (D f) = {sign}\frac{{A}}{{S^2 I}} \]"
    )
    assert outcomes(tmp_path, text, SI) == [expected]


def test_the_divergence_names_its_multiplier(tmp_path):
    text = (
        r"A Dulac function is $D(S, I) = \frac{1}{I}$. Another is $D_1(S, I) = \frac{1}{S I}$, for which "
        r"\[ \nabla \cdot (D_1 f) = -\frac{A}{S^2 I} \]"
    )
    assert outcomes(tmp_path, text, SI) == [OK]


AT_REST = rf"""The Jacobian at the disease-free equilibrium is
\[ J = {matrix("-m & 0 & -b A/m", "0 & -(m + k) & b A/m", "0 & k & -(m + g)")}. \] """


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("One of the roots is $-m$.", [OK]),
        ("One of the roots is $-k$.", [QUERY]),
        ("Its trace is $-(3 m + k + g)$.", [OK]),
        ("Its trace is $-(3 m + k - g)$.", [QUERY]),
        (r"The determinant is $b A k - m (m + k) (m + g)$, which equals \[ m (m + k) (m + g) (R_0 - 1) \]", [OK, OK]),
    ],
)
def test_a_spectrum_in_words(tmp_path, text, expected):
    assert outcomes(tmp_path, AT_REST + text) == [OK, *expected]


@pytest.mark.parametrize(
    "formula",
    [r"(\lambda + m - B) (\lambda + m + g - b S^*) = 0", r"\lambda_1 = -m + B", r"tr(J) = b S^* - 2 m - g + B"],
)
def test_a_slip_does_not_vanish_with_shorthand_for_the_infected(tmp_path, formula):
    text = rf"We turn to the endemic equilibrium. Let $B = b I^*$. The eigenvalues then come from this: \[ {formula} \]"
    assert OK not in outcomes(tmp_path, text, SI)


@pytest.mark.parametrize(("corner", "expected"), [("k", OK), ("-k", BAD)])
def test_columns_in_another_order_than_the_rows(tmp_path, corner, expected):
    inverse = matrix(rf"\frac{{{corner}}}{{(m + k) (m + g)}} & \frac{{1}}{{m + g}}", r"\frac{1}{m + k} & 0")
    whole = matrix(r"\frac{b A k}{m (m + k) (m + g)} & \frac{b A}{m (m + g)}", "0 & 0")
    text = (
        rf"By the next-generation method, \[ F = {matrix('b A/m & 0', '0 & 0')}, \quad "
        rf"V = {matrix('0 & m + k', 'm + g & -k')}, \] \[ V^{{-1}} = {inverse}, \] \[ F V^{{-1}} = {whole}. \]"
    )
    assert outcomes(tmp_path, text) == [OK, OK, expected, OK]


@pytest.mark.parametrize(("entry", "expected"), [("b S", OK), ("-b S", BAD)])
def test_the_second_compound(tmp_path, entry, expected):
    general = matrix("-b I - m & 0 & -b S", "b I & -m - k & b S", "0 & k & -m - g")
    second = matrix(f"-b I - 2 m - k & b S & {entry}", "k & -b I - 2 m - g & 0", "0 & b I & -2 m - k - g")
    text = rf"The Jacobian is \[ J = {general}, \] and its second additive compound is \[ J^{{[2]}} = {second}. \]"
    assert outcomes(tmp_path, text) == [OK, expected]


@pytest.mark.parametrize(("entry", "expected"), [("I/E", OK), ("E/I", QUERY)])
def test_the_inverse_of_a_printed_matrix(tmp_path, entry, expected):
    given, inverse = (matrix("1 & 0 & 0", f"0 & {a} & 0", f"0 & 0 & {b}") for a, b in (["E/I"] * 2, ["I/E", entry]))
    assert outcomes(tmp_path, rf"Choose \[ P = {given}, \] so that \[ P^{{-1}} = {inverse}. \]") == [expected]


@pytest.mark.parametrize(("sign", "expected"), [("-", OK), ("", BAD)])
def test_null_vectors_as_lists_and_a_coefficient_of_another_name(tmp_path, sign, expected):
    text = (
        r"We use the centre manifold theorem, with $b^* = \frac{m (m + k) (m + g)}{A k}$. "
        r"The left and right eigenvectors are \[ [v_1, v_2, v_3] = [0, \frac{k}{m + k}, 1], \quad "
        r"[w_1, w_2, w_3]^T = [-\frac{b^* A}{m^2}, \frac{m + g}{k}, 1]. \] "
        r"With \[ c_1 = \sum_{k,i,j} v_k w_i w_j \frac{\partial^2 f_k}{\partial x_i \partial x_j} \] we get "
        rf"\[ c_1 = {sign}\frac{{2 k A (b^*)^2}}{{m^2 (m + k)}}. \]"
    )
    assert outcomes(tmp_path, text) == [OK, OK, OK, expected]


def test_a_growing_total_and_its_shares_with_a_letter_in_the_other_case(tmp_path):
    text = (
        r"\begin{align} S' &= a N - B S I/N - m S \\ I' &= B S I/N - (m + g) I \\ R' &= g I - m R \end{align} "
        r"where $N = S + I + R$. Adding them, \[ N' = (a - m) N. \] Put $s = S/N$, $i = I/N$ and $r = R/N$, so that "
        r"\begin{align} s' &= a - b s i - a s \\ i' &= b s i - (a + g) i \\ r' &= g i - a r \end{align}"
    )
    assert outcomes(tmp_path, text, "") == [OK] * 4


def test_the_case_that_fixes_the_disease_free_point(tmp_path):
    text = (
        r"\begin{align} S' &= -b S I/N - u S + w T \\ T' &= (1 - p) u S - w T \\ Q' &= p u S - c b Q I/N \\ "
        r"I' &= b S I/N + c b Q I/N - g I \\ R' &= g I \end{align} where $S + T + Q + I + R = N$. "
        r"The reproduction number is \[ R_0 = \frac{b w}{g (u + w)}. \] \section{Results} The figures have $p = 0$. "
        r"\section{A shorter form} Nothing depends on the size of the population. For brevity let $N = 1$. "
        r"The reproduction number is then \[ R_0 = \frac{b S^0}{g}. \]"
    )
    assert [one.verdict.value for one in results(tmp_path, text) if one.claim.kind == "r0"] == [OK, OK]


@pytest.mark.parametrize("link", ["=", r"\] This gives \[ M ="])
@pytest.mark.parametrize(("entry", "expected"), [("k E/I", OK), ("k I/E", QUERY)])
def test_a_product_of_printed_matrices(tmp_path, link, entry, expected):
    text = rf"Choose \[ P = {matrix('1 & 0', '0 & E/I')}, \quad Q = {matrix('g & b', 'k & A')} \] and put "
    text += rf"\[ M = P Q P^{{-1}} {link} {matrix('g & b I/E', f'{entry} & A')} \]"
    assert outcomes(tmp_path, text) == [expected]


@pytest.mark.parametrize(("equation", "expected"), [("A - m S", [OK]), ("A - m S + k E", [])])
def test_an_equation_without_infection(tmp_path, equation, expected):
    assert outcomes(tmp_path, rf"At the disease-free equilibrium, \[ {equation} = 0. \]") == expected
