"""Whole manuscripts: what is right is confirmed, and each planted error is refuted at its own line."""

import tomllib
from pathlib import Path

import pytest

from verify.claims.checking import check_paper
from verify.claims.results import Result
from verify.drafting.loading import draft, load
from verify.papers.files import InputError

MANUSCRIPTS = Path(__file__).parents[1] / "manuscripts"


def edited(folder: Path, name: str, *edits: tuple[str, str]) -> Path:
    text = (MANUSCRIPTS / name).read_text()
    for old, new in edits:
        assert text.count(old) == 1
        text = text.replace(old, new)
    (folder / name).write_text(text)
    return folder / name


def results_at(path: Path, words: str) -> list[Result]:
    """Of the claims on the line that holds these words."""
    text, paper = path.read_text(), load(path)
    line = text.count("\n", 0, text.index(words)) + 1
    ids = [claim.id for claim in paper.claims if line - claim.is_theorem <= claim.line <= line]
    return list(check_paper(paper, ids).results)


def verdicts_at(path: Path, words: str) -> set[str]:
    return {result.verdict.value for result in results_at(path, words)}


@pytest.mark.parametrize(
    ("name", "count", "kinds"),
    [
        ("seir.tex", 24, "r0 next-generation equilibrium jacobian charpoly eigenvalues derivative invariant existence"),
        ("sirs.tex", 14, "r0 equilibrium jacobian eigenvalues stability derivative value"),
        ("variants.tex", 13, "r0 equilibrium jacobian charpoly stability"),
        ("vector.md", 6, "r0 next-generation equilibrium value stability"),
    ],
)
def test_a_right_manuscript_is_confirmed(name: str, count: int, kinds: str) -> None:
    results = check_paper(load(MANUSCRIPTS / name)).results
    assert [(result.verdict.value, result.vacuous) for result in results] == [("confirmed", False)] * count
    assert set(kinds.split()) <= {result.claim.kind for result in results}


@pytest.mark.parametrize(("name", "confirmed"), [("logistic.tex", 16), ("special.tex", 11)])
def test_other_equilibria_diseases_and_special_cases_are_not_accused(name: str, confirmed: int) -> None:
    verdicts = [result.verdict.value for result in check_paper(load(MANUSCRIPTS / name)).results]
    assert set(verdicts) == {"confirmed", "undecided"}
    assert verdicts.count("confirmed") >= confirmed


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("seir.tex", r"\frac{\beta \sigma \Lambda}{\mu k_1 k_2}", r"\frac{\beta \Lambda}{\mu k_1 k_2}"),
        ("seir.tex", r"{\mu k_1 k_2}", r"{\mu k_1 (\gamma + \mu)}"),
        ("seir.tex", r"k_1 & 0 \\ -\sigma", r"k_1 & 0 \\ \sigma"),
        ("seir.tex", r"\Lambda - \mu N - \delta I \le", r"\Lambda - \mu N - \gamma I \le"),
        ("seir.tex", r"\left(\frac{\Lambda}{\mu}, 0", r"\left(\frac{\mu}{\Lambda}, 0"),
        ("seir.tex", r"a_2 &= k_1 k_2 (1 - \Rz)", r"a_2 &= k_1 k_2 (1 + \Rz)"),
        ("seir.tex", r"\sigma \beta S I - k_1 k_2 I", r"\beta S I - k_1 k_2 I"),
        ("seir.tex", r"I^* = \frac{\mu}{\beta}", r"I^* = \frac{\gamma}{\beta}"),
        ("seir.tex", r"= \frac{\mu}{\sigma + \mu}", r"= \frac{\sigma}{\sigma + \mu}"),
        ("seir.tex", "13.33", "12.33"),
        ("seir.tex", r"asymptotically stable if $\Rz < 1$", r"asymptotically stable if $\Rz < 2$"),
        ("sirs.tex", r"bmatrix} -d - \frac{\beta y}", r"bmatrix} -d + \frac{\beta y}"),
        ("sirs.tex", r"\lambda_2 = (d + r)", r"\lambda_2 = (d - r)"),
        ("sirs.tex", "(87.5, 2.5)", "(87.5, 3.5)"),
        ("variants.tex", r"\R_c = \frac{\beta (1 - p)}", r"\R_c = \frac{\beta p}"),
        ("variants.tex", r"B &= (\delta + c) d", r"B &= (\delta - c) d"),
        ("vector.md", r"\sqrt{\frac{a^2 b c", r"\sqrt{\frac{a b c"),
        ("vector.md", "1.897", "2.897"),
    ],
)
def test_a_planted_error_is_refuted(tmp_path: Path, name: str, old: str, new: str) -> None:
    assert "refuted" in verdicts_at(edited(tmp_path, name, (old, new)), new)


def test_a_wrong_r0_is_the_only_finding(tmp_path: Path) -> None:
    path = edited(tmp_path, "sirs.tex", (r"\frac{\beta A}{d(d + r)}", r"\frac{\beta A}{d r}"))
    results = check_paper(load(path)).results
    assert [(result.claim.kind, result.line) for result in results if result.verdict.value == "refuted"] == [("r0", 12)]


@pytest.mark.parametrize(
    ("old", "new", "words", "asked"),
    [
        (r"\beta S I - k_1 E", r"\beta S I - k_1 E - \mu I", r"\rho(FV", "misprinted"),
        (r"\frac{\beta \sigma \Lambda}{\mu k_1 k_2}", r"\frac{\beta \Lambda}{u k_1 k_2}", r"\rho(FV", "no symbol"),
        (r"\frac{\beta \sigma \Lambda}{\mu k_1 k_2}", r"\frac{\beta q \Lambda}{\mu k_1 k_2}", r"\rho(FV", "no symbol"),
        (
            r"\frac{\beta \sigma \Lambda}{\mu k_1 k_2}",
            r"(\frac{\beta \sigma \Lambda}{\mu k_1 k_2})^3",
            r"\rho(FV",
            "threshold",
        ),
        (
            r"stable if $\Rz < 1$ and unstable if $\Rz > 1$",
            r"stable for small $\beta$ if $\Rz < 2$",
            "for small",
            "hypothesis",
        ),
        ("we find\n$\\Rz \\approx 13.33$", "other studies estimate\n$\\Rz \\approx 2.5$", "2.5$", "values"),
    ],
)
def test_a_guess_is_no_accusation(tmp_path: Path, old: str, new: str, words: str, asked: str) -> None:
    (result,) = results_at(edited(tmp_path, "seir.tex", (old, new)), words)
    assert result.verdict.value == "undecided"
    assert asked in result.reason


BOUND = (r"&\le k_1 k_2 (\Rz - 1) I.", r"&\le k_1 k_2 (\Rz - 2) I.")
PROOF = "Take the Lyapunov function"


def test_a_comment_settles_a_doubt(tmp_path: Path) -> None:
    assert verdicts_at(edited(tmp_path, "seir.tex", BOUND), BOUND[1]) == {"undecided"}
    assert verdicts_at(edited(tmp_path, "seir.tex", BOUND, (PROOF, "% epiverify: sure\n" + PROOF)), BOUND[1]) == {
        "refuted"
    }
    given = "% epiverify: sure; given S < \\Lambda/\\mu - k_1 k_2/(\\beta\\sigma)\n"
    assert verdicts_at(edited(tmp_path, "seir.tex", BOUND, (PROOF, given + PROOF)), BOUND[1]) == {"confirmed"}


def test_a_comment_defines_a_name(tmp_path: Path) -> None:
    unknown = (r"\sqrt{\frac{a^2 b c N_v}{N_h", r"\sqrt{\frac{a^2 b c m}{")
    assert verdicts_at(edited(tmp_path, "vector.md", unknown), "a^2") == {"undecided"}
    comment = ("# Reproduction number", "<!-- epiverify: define m = N_v/N_h -->\n# Reproduction number")
    assert verdicts_at(edited(tmp_path, "vector.md", unknown, comment), "a^2") == {"confirmed"}


def test_comments_on_models(tmp_path: Path) -> None:
    comment = "% epiverify: assume \\delta < \\mu; infected E, I, R\n\\section{The model}"
    model = tomllib.loads(draft(edited(tmp_path, "seir.tex", (r"\section{The model}", comment))))["models"]["model-1"]
    assert (model["assume"], model["infected"]) == ([r"$\delta < \mu$"], ["E", "I", "R"])


def test_comments_choose_the_model_and_skip(tmp_path: Path) -> None:
    moved = ("Here\n", "% epiverify: skip\nHere\n")
    claims = tomllib.loads(draft(edited(tmp_path, "variants.tex", moved)))["claims"]
    assert not any(r"k n \lambda" in claim["printed"] for claim in claims if claim["kind"] == "r0")
    remark = "% epiverify: model eq:sir\nRecall that $\\R_0 = 2\\beta/\\gamma$.\n\\end{document}"
    (result,) = results_at(edited(tmp_path, "variants.tex", (r"\end{document}", remark)), "Recall")
    assert result.claim.model is None


@pytest.mark.parametrize(
    ("comment", "cause"),
    [("asume p < 1", "did you mean 'assume'"), ("at endemc", "did you mean 'endemic'"), ("infected X", "no model")],
)
def test_a_faulty_comment_is_named_with_its_line(tmp_path: Path, comment: str, cause: str) -> None:
    with pytest.raises(InputError, match=cause) as caught:
        draft(edited(tmp_path, "seir.tex", (r"\maketitle", f"% epiverify: {comment}")))
    assert caught.value.line == 8


def test_the_draft_says_what_is_not_checked() -> None:
    text = draft(MANUSCRIPTS / "seir.tex")
    data = tomllib.loads(text)
    assert "Displays: 11, of which 1 not checked (models: 1," in text.partition("format = 1")[0]
    assert [entry["line"] for entry in data["unchecked"]] == [90]
    assert all(claim["line"] and claim["where"] for claim in data["claims"])
    r0 = next(claim for claim in data["claims"] if claim["kind"] == "r0")
    assert (r0["where"], r0["line"], r0["label"]) == ("Equation (3)", 38, r"\mathcal{R}_0")


@pytest.mark.parametrize(
    ("comment", "rate", "printed", "verdict"),
    [
        ("define u = u_c", r"u(t) S I - g I", r"\frac{u b}{m g}", "confirmed"),
        ("define f(I) = u I/(1 + I)", r"f(I) S - g I", r"\frac{u b}{m g}", "confirmed"),
        ("skip", r"u S I - g I - g S I", r"\frac{u b}{m}", None),
        ("assume u < 1", r"u S I + g S I - g I", r"\frac{u b}{m}", "undecided"),
        ("sure", r"u S I + g S I - g I", r"\frac{u b}{m g}", "refuted"),
    ],
)
def test_comments_before_a_system(tmp_path: Path, comment: str, rate: str, printed: str, verdict: str | None) -> None:
    loss = rate.split(" - ")[0].split(" + ")[0]
    text = f"% epiverify: {comment}\n\\[ S' = b - {loss} - m S, \\quad I' = {rate} \\]\n\n\\[ R_0 = {printed} \\]"
    (path := tmp_path / "paper.tex").write_text(text)
    if verdict is None:
        with pytest.raises(InputError, match="no model"):
            draft(path)
    else:
        assert verdicts_at(path, "R_0") == {verdict}


def test_a_comment_gives_the_disease_free_point(tmp_path: Path) -> None:
    path = edited(
        tmp_path, "variants.tex", (r"\section{Without", "% epiverify: disease-free s = 1/2\n\\section{Without")
    )
    assert verdicts_at(path, r"\R_0 = \beta/\gamma") == {"refuted"}
