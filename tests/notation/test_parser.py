"""A formula has one reading, which the declared names settle, or it is refused with its place."""

import pytest

from verify.notation.names import Vocabulary
from verify.notation.parser import parse, parse_name
from verify.notation.printing import to_plain
from verify.notation.tree import FormulaError

CONSTANTS = "a b d p beta mu gamma alpha_1 beta_hv epsilon R_0 R_0^a N_c_inf A_bar"
NAMES = Vocabulary(frozenset(CONSTANTS.split()), frozenset({"S", "I", "S_h"}), frozenset({"T"}))


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        (r"$dS - d(d + \mu)$", "d*S - d*(d + mu)"),
        (r"\frac{dS}{dt} + \dot I + S'(t) + dS/dt", "S' + I' + S' + S'"),
        (r"\frac{dS}{dS + \mu}", "d*S/(d*S + mu)"),
        (r"\frac{d}{dt}(S + I)^2", "((S + I)^2)'"),
        (r"\frac{\partial^2 T(I)}{\partial I^2}", "diff(T(I), I, I)"),
        (r"I^{*3} S^{*^2} {S^\ast}^2 S_h^\star", "I_star^3*S_star^2*S_star^2*S_h_star"),
        (r"R_0^a R_0^p \mathcal{R}_0", "R_0^a*R_0^p*R_0"),
        (r"\varepsilon \beta_{\mathrm{hv}} {S}_{h} N_c^{\infty} \bar A", "epsilon*beta_hv*S_h*N_c_inf*A_bar"),
        (r"\frac bd \frac12", "b/d*1/2"),
        (r"2.5 \times 10^{-3} + 1e-3", "2.5*10^(-3) + 1e-3"),
        (r"\left| a - |b| \right| \ln\frac{S}{S^*}", "abs(a - abs(b))*log(S/S_star)"),
        (r"\begin{vmatrix} a & b \\ d & p \\ \end{vmatrix}.", "det([[a, b], [d, p]])"),
        (r"\begin{cases} aI, & \text{if } I \le b \\ ab, & \text{otherwise} \end{cases}", "cases(a*I, I <= b, a*b)"),
        (
            r"\left\{\begin{array}{ll} aI, & I \le b, \\ ab, & I > b. \end{array}\right.",
            "cases(a*I, I <= b, a*b, I > b)",
        ),
        (
            r"\underbrace{\upbeta\mathit{SI}}_\text{new} - \overbrace{\mu S}^{deaths} + {a + b}",
            "beta*S*I - mu*S + (a + b)",
        ),
        (r"1\,000 S^\frac12", "1000*S^(1/2)"),
        ("βSI − α₁S²", "beta*S*I - alpha_1*S^2"),
        ("a/b/d*p - -a**b**2", "a/b/d*p - (-a^(b^2))"),
    ],
)
def test_reading(text, reading):
    assert to_plain(parse(text, NAMES)) == reading


@pytest.mark.parametrize(
    ("text", "cause", "place"),
    [
        (r"\beta S / a I", "two readings", "/ a I"),
        (r"\ln S I", "two readings", r"\ln S I"),
        (r"\ln S/a", "two readings", r"\ln S/a"),
        (r"2\frac12", "mixed number", r"2\frac12"),
        (r"{a + b}^2", "braces are not printed", "{a + b}"),
        (r"p - {a + b}", "braces are not printed", "{a + b}"),
        (r"$S^12$", "two readings", "12"),
        (r"\frac{d}{dt} S I", "two readings", r"\frac{d}{dt} S I"),
        (r"$1{,}000$", "thousands", "1{,}000"),
        ("0,5*a", "decimal comma", ","),
        (r"\frac{a}{b + d", "never closed", "{"),
        ("(a + b]", "not closed", "("),
        ("a(b)", "operator", "a(b)"),
        ("$S(0)$", "one time", "S(0)"),
        (r"a + \input{x}", "no meaning", r"\input"),
        ("\beta*S", "single quotes", "\b"),
        ("[[a, b], [d]]", "entries", "[d]"),
    ],
)
def test_refusal(text, cause, place):
    with pytest.raises(FormulaError, match=cause) as caught:
        parse(text, NAMES)
    assert text[slice(*caught.value.span)] == place
    assert str(caught.value).endswith("^" * len(place))


@pytest.mark.parametrize(
    "spellings",
    [
        ("alpha_1", r"\alpha_1", r"$\alpha_{1}$", "α₁"),
        ("beta_star", r"\beta^*", r"\beta^\ast", "beta^*"),
        ("S_ast", "S_*", r"S_{\ast}"),
        ("R_0^a", r"R_{0}^{a}", r"R^a_0"),
        ("S_h_bar", r"\bar{S}_h", r"\overline{S_h}"),
    ],
)
def test_spellings_of_one_name(spellings):
    assert {parse_name(spelling) for spelling in spellings} == {spellings[0]}


def test_variants_are_two_names_if_both_are_declared():
    both = Vocabulary(frozenset({"epsilon", "varepsilon"}))
    assert parse(r"\epsilon \varepsilon", both).names == ["epsilon", "varepsilon"]
