"""Right work that looks like an error is not accused, and the error next to it still is."""

import pytest

from verify.claims.checking import check_paper
from verify.drafting.loading import load


def accused(folder, text):
    (folder / "paper.tex").write_text(text)
    results = check_paper(load(folder / "paper.tex")).results
    assert results
    return [one.claim.kind for one in results if one.verdict.value in ("refuted", "ill-formed") and not one.query]


def matrix(*rows):
    return r"\begin{pmatrix}" + r" \\ ".join(rows) + r"\end{pmatrix}"


def test_a_balance_at_an_equilibrium_does_not_define_the_births(tmp_path):
    (tmp_path / "paper.tex").write_text(
        r"""\[ S' = \Lambda - b S I - m S, \quad I' = b S I - k I \]
        \section{Analysis}
        An endemic equilibrium must meet the condition \[ \Lambda = S (m + b I). \]
        The reproduction number is \[ R_0 = \frac{b \Lambda}{m k}. \]"""
    )
    results = check_paper(load(tmp_path / "paper.tex")).results
    assert [one.verdict.value for one in results if one.claim.kind == "r0"] == ["confirmed"]


@pytest.mark.parametrize(("last", "expected"), [("n", []), ("n + m", ["next-generation"])])
def test_a_split_that_counts_many_transfers_as_new(tmp_path, last, expected):
    model = r"""\begin{align} S' &= L - S (a E + b I + c A + d Q) - m S \\ E' &= S (a E + b I + c A + d Q) - h E \\
        I' &= p E - k I \\ A' &= q E + r I - g A \\ Q' &= u E + v I + w A - n Q \end{align}"""
    v = matrix("h & 0 & 0 & 0", "-p & k & 0 & 0", "0 & 0 & g & 0", f"0 & 0 & 0 & {last}")
    text = (
        model + rf"The disease-free equilibrium is $(L/m, 0, 0, 0, 0)$. The next-generation method has \[ V = {v}. \]"
    )
    assert accused(tmp_path, text) == expected


def test_a_total_is_still_the_sum_after_it_was_an_initial_value(tmp_path):
    text = r"""\[ S' = c N - b S I - m S, \quad I' = b S I - (g + m) I, \quad R' = g I - m R \]
        \[ R_0 = \frac{b c N}{m (g + m)} \] Think of an outbreak with $S(0) = N$. The size of the population is
        \[ N(t) = S(t) + I(t) + R(t) = N(0) e^{-m t} + \frac{c}{m} N (1 - e^{-m t}). \]"""
    assert accused(tmp_path, text) == []


@pytest.mark.parametrize(("sign", "expected"), [("+", []), ("-", ["equilibrium"])])
def test_a_total_that_nothing_defines_may_be_the_sum(tmp_path, sign, expected):
    text = rf"""\[ S' = r (1 - N/K) S - m S - c S, \quad E' = c S - (m + s) E, \quad I' = s E - d I \]
        At the endemic equilibrium, \[ I^* = \frac{{s E^*}}{{d}}, \quad E^* = \frac{{c S^*}}{{m + s}}, \]
        \[ S^* = \frac{{K d (m + s) (r - m - c)}}{{r (d (m + s) + c d {sign} c s)}}. \]"""
    assert accused(tmp_path, text) == expected


def test_a_formula_is_not_held_against_a_later_model(tmp_path):
    text = r"""\section{Without latency}
        \[ S' = m N - b S I/N - m S, \quad I' = b S I/N - (g + m) I, \quad R' = g I - m R \]
        If we call the ratio of infection to removal $R_0$, the endemic equilibrium is
        \[ (S^*, I^*, R^*) = (N/R_0, m N (R_0 - 1)/b, N - S^* - I^*). \]
        \section{With latency}
        \[ S' = m N - b S I/N - m S, \quad E' = b S I/N - (s + m) E, \quad I' = s E - (g + m) I, \quad R' = g I - m R \]
        The reproduction number is \[ R_0 = \frac{b s}{(s + m) (g + m)}. \]"""
    assert accused(tmp_path, text) == []


def test_the_number_of_groups_may_be_a_capital(tmp_path):
    (tmp_path / "paper.tex").write_text(
        r"""\[ S_i' = A_i - S_i \sum_{j=1}^{J} b_{ij} I_j - m S_i, \quad
        I_i' = S_i \sum_{j=1}^{J} b_{ij} I_j - k I_i \]"""
    )
    assert [x.name for x in next(iter(load(tmp_path / "paper.tex").models.values())).infected] == ["I_1", "I_2"]


def test_a_right_v_does_not_convict_an_f_that_is_quite_unlike(tmp_path):
    f, v = matrix("0 & b", "c & 0"), matrix("k & 0", "0 & n")
    (tmp_path / "paper.tex").write_text(
        rf"""\[ S' = A - b S Y - m S, \quad I' = b S Y - k I, \quad X' = B - c X I - n X, \quad Y' = c X I - n Y \]
        The next-generation method has \[ F = {f}, \quad V = {v}. \]"""
    )
    results = check_paper(load(tmp_path / "paper.tex")).results
    assert ["query" if one.query else one.verdict.value for one in results] == ["query", "confirmed"]


def confirmed(folder, text):
    (folder / "paper.tex").write_text(text)
    return [one.claim.kind for one in check_paper(load(folder / "paper.tex")).results if one.verdict == "confirmed"]


def test_what_defines_the_model_or_an_equilibrium_is_no_claim(tmp_path):
    text = r"""\begin{align} \dot S = \frac{dS}{dt} &= A - b S I - m S \\ \dot I = \frac{dI}{dt} &= b S I - m I
    \end{align} At the endemic equilibrium \[ \frac{dS}{dt} = \frac{dI}{dt} = 0. \]"""
    assert confirmed(tmp_path, text) == []


@pytest.mark.parametrize(("sign", "expected"), [("-", ["jacobian"]), ("+", [])])
def test_a_general_jacobian_is_not_confirmed_where_its_slip_vanishes(tmp_path, sign, expected):
    jacobian = matrix(f"{sign} b I - m & -b S", "b I & b S - m - g")
    text = rf"\[ S' = A - b S I - m S, \quad I' = b S I - (m + g) I \] The Jacobian is \[ J = {jacobian} \]"
    assert confirmed(tmp_path, text) == expected


def test_a_class_that_was_left_out_is_not_negative(tmp_path):
    text = r"""\[ S' = -b S I + w (N - S - I), \quad I' = b S I - r I \] The reproduction number is $R_0 = b N/r$.
    \begin{theorem} The endemic equilibrium is globally asymptotically stable if $R_0 > 1$. \end{theorem}"""
    assert confirmed(tmp_path, text) == ["r0", "stability"]


@pytest.mark.parametrize(("between", "expected"), [("", ["formula"]), (r"Let \[ N = b A - m g - m^2 k \]", [])])
def test_the_letter_of_a_total_may_be_used_again(tmp_path, between, expected):
    text = rf"""\[ S' = A - b S I/N - m S, \quad I' = b S I/N - (m + g + k) I \] where $N = S + I$.
    The reproduction number is $R_0 = b/(m + g + k)$. {between}
    The endemic equilibrium has \[ N^* = \frac{{A + (g + k) I^*}}{{m}} \]"""
    assert accused(tmp_path, text) == expected


def queried(folder, text):
    (folder / "paper.tex").write_text(text)
    return [one.claim.kind for one in check_paper(load(folder / "paper.tex")).results if one.query]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (r"\section{Growth} We have \[ \frac{dI}{dt} = b S I - (m - g) I \]", "derivative"),
        (r"With $G = 1/(S I)$, \[ G \frac{dI}{dt} = b + \frac{m + g}{S} \]", "formula"),
    ],
)
def test_a_slip_in_a_restated_rate_is_queried(tmp_path, text, kind):
    model = r"\[ S' = A - b S I - m S, \quad I' = b S I - (m + g) I \] Here $R_0 = \frac{A b}{m (m + g)}$. "
    assert queried(tmp_path, model + text) == [kind]


def test_new_infections_alone_accuse_none_of_several_models(tmp_path):
    first = r"\[ X' = A - c X Y - m X, \quad Y' = c X Y - m Y \] \section{A latent class} "
    second = r"""\[ S' = A - b S I - d S E - m S, \quad E' = b S I + d S E - (m + k) E, \quad I' = k E - m I \]
    By the next-generation method, the matrix of new infections is """
    text = second + rf"\[ F = {matrix('d A/m & b A/k', '0 & 0')} \]"
    assert accused(tmp_path, text) == ["next-generation"]
    assert (queried(tmp_path, first + text), accused(tmp_path, first + text)) == (["next-generation"], [])


@pytest.mark.parametrize(("rate", "expected"), [("b", True), ("m", False)])
def test_a_quasi_polynomial_is_not_confirmed_where_its_slip_vanishes(tmp_path, rate, expected):
    text = rf"""\[ S' = A - b S I - m S, \quad I' = b S(t - \tau) I(t - \tau) - g I \]
    The characteristic equation at the endemic equilibrium is
    \[ (\lambda + m + {rate} I^*)(\lambda + g) - b S^* (\lambda + m) e^{{-\lambda \tau}} = 0 \]"""
    assert ("charpoly" in confirmed(tmp_path, text)) == expected
