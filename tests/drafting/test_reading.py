"""Finding the model: layouts, macros, included files, infected states, and what is refused."""

import random
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

import pytest
from sympy import Symbol, symbols

from verify.drafting.loading import load
from verify.drafting.manuscript import draft
from verify.papers.files import InputError
from verify.papers.loading import read_paper

MANUSCRIPTS = Path(__file__).parents[1] / "manuscripts"
DS, DI = r"b - \beta S I - \mu S", r"\beta S I - (\mu + \gamma) I"
SYSTEM = rf"\begin{{align}} S' &= {DS} \\ I' &= {DI} \end{{align}}"


def written(folder: Path, text: str, name: str = "paper.tex") -> Path:
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text)
    return folder / name


def system(*equations: str) -> str:
    return r"\begin{align}" + r" \\ ".join(equations) + r"\end{align}"


def drafted(folder: Path, text: str) -> dict[str, Any]:
    return tomllib.loads(draft(written(folder, text)))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tex", rf"\[ \frac{{\mathrm{{d}} S}}{{\mathrm{{~d}} t}} = {DS}, \quad \frac{{d}}{{dt}} I(t) = {DI}. \]"),
        ("a.tex", rf"$$dS/dt = {DS}$$ and $$dI/dt = {DI}$$"),
        ("a.tex", rf"\begin{{eqnarray*}} \dot S &=& {DS} \\[2pt] \dot{{I}} &=& {DI} \end{{eqnarray*}}"),
        ("a.tex", rf"\[\begin{{cases}} S^{{\prime}} = {DS}, \\ I^\prime = {DI} \end{{cases}}\]"),
        ("a.tex", rf"\[ 0 = \dv{{S}}{{t}} = {DS} \]\[ 0 = \frac{{\partial I}}{{\partial t}} = {DI} \]"),
        (
            "a.tex",
            rf"\[\frac{{d}}{{dt}}\begin{{pmatrix}}S\\I\end{{pmatrix}}=\begin{{pmatrix}}{DS}\\{DI}\end{{pmatrix}}\]",
        ),
        (
            "a.tex",
            rf"\begin{{align}} S' &= b - \underbrace{{\beta S I}}_{{n}} \\ &- \mu S \\ I' &= {DI} \end{{align}}",
        ),
        (
            "a.tex",
            rf"\newcommand{{\D}}[2][t]{{\frac{{d#2}}{{d#1}}}}\let\E\D\[\D S = {DS} \qquad \E{{I}} = {DI}\]",
        ),
        (
            "a.tex",
            rf"\def\beq{{\begin{{equation}}}}\def\eeq{{\end{{equation}}}}\beq S' = {DS} \eeq \beq I' = {DI} \eeq",
        ),
        ("a.tex", rf"\iffalse $$S' = -S$$ $$I' = S I$$ \fi \begin{{verbatim}} $ \end{{verbatim}} 5\% {SYSTEM}"),
        (
            "a.tex",
            system(r"S' = b - \lambda S - \mu S", r"I' = \lambda S - k I")
            + r"with $\lambda = \beta I$, $k = \mu + \gamma$",
        ),
        ("a.md", f"It costs $5 or $6.\n\n```math\nS' = {DS} \\\\\nI' = {DI}\n```\n"),
        ("a.qmd", f"$$\nS' = {DS}\nI' = {DI}\n$$ {{#eq-model}}\n"),
        ("a.txt", "$$S′ = b − βSI − μS$$\n$$I′ = βSI − (μ + γ)I$$\n"),
        ("a.tex", rf"\[(P)\left\{{\begin{{array}}{{l}}{{\dot S = {DS},}}\\{{\dot I = {DI}}}\end{{array}}\right.\]"),
    ],
)
def test_layouts_give_the_same_model(tmp_path: Path, name: str, text: str) -> None:
    (model,) = load(written(tmp_path, text, name)).models.values()
    s, i, b, beta, mu, gamma = symbols("S I b beta mu gamma")
    expected = [b - beta * s * i - mu * s, beta * s * i - (mu + gamma) * i]
    assert (model.states, model.infected) == ((s, i), (i,))
    assert [(rate - true).expand() for rate, true in zip(model.rates, expected, strict=True)] == [0, 0]


@pytest.mark.parametrize(
    ("equations", "infected"),
    [
        (["I' = b - a I R - m I", "R' = a I R - (m + g) R", "S' = g R - m S"], "R"),
        (["S' = w R - a S I", "E' = a S I - k E", "I' = k E - g I", "R' = g I - w R"], "E I"),
        (["S' = b - a S I - m S", "I' = a S I + r L - (g + m) I", "L' = g I - (r + m) L"], "I L"),
        (["S' = b - a S I - m S", "I' = a S I - (g + m) I", "H' = g I - m H"], "I"),
        (["S' = b - a S W - m S", "I' = a S W - m I", "W' = k I - c W"], "I W"),
        (["x' = b - a x v - m x", "y' = a x v - p y z - g y", "v' = k y - u v - a x v", "z' = c y z - h z"], "y v"),
        (["x' = a y (1 - x) - r x", "y' = c x (1 - y) - m y"], "x y"),
        (["S' = r S (1 - S/K) - a S I", "I' = a S I - m I"], "I"),
    ],
)
def test_infected_states_come_from_the_structure(tmp_path: Path, equations: list[str], infected: str) -> None:
    assert drafted(tmp_path, system(*equations))["models"]["model-1"]["infected"] == infected.split()


def test_a_closed_population_and_a_share(tmp_path: Path) -> None:
    text = system("S' = -(1 - p) a S I", "I' = (1 - p) a S I - g I", "R' = g I") + "where $N = S + I + R$."
    model = drafted(tmp_path, text)["models"]["model-1"]
    assert (model["disease_free"]["S"], model["assume"]) == ("N", ["p < 1"])


def test_included_files_keep_their_own_lines(tmp_path: Path) -> None:
    written(tmp_path, "\\newcommand{\\Rb}{R_0}\n", "macros.tex")
    written(tmp_path, "\n\n\\[ \\Rb = \\frac{\\beta b}{\\mu (\\mu + \\gamma)} \\]\n", "parts/result.tex")
    (claim,) = drafted(tmp_path, f"\\input macros\n{SYSTEM}\n\\include{{parts/result}}")["claims"]
    assert (claim["source"], claim["line"]) == ("parts/result.tex", 3)


def test_nothing_outside_the_folder_is_read(tmp_path: Path) -> None:
    written(tmp_path, "\\[ R_0 = \\beta \\]", "outside.tex")
    path = written(tmp_path, f"{SYSTEM}\n\\input{{../outside}}\n\\input{{link}}", "paper/main.tex")
    (tmp_path / "paper" / "link.tex").symlink_to(tmp_path / "outside.tex")
    data = tomllib.loads(draft(path))
    assert "claims" not in data
    assert [entry["line"] for entry in data["unchecked"]] == [2, 3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("%PDF-1.7", "is a PDF"),
        ("Only words, and $x = 1$.", "no model was found"),
        (system(r"S' = b - a S I(t - \tau)", r"I' = a S I(t - \tau) - g I"), "has a delay"),
        (system(r"{}^C D_t^{\alpha} S = b - a S I", r"{}^C D_t^{\alpha} I = a S I - g I"), "fractional"),
        (system(r"\frac{d^q S}{dt^q} = b - a S I", r"\frac{d^q I}{dt^q} = a S I - g I"), "fractional"),
        (system(r"\partial_t S = d \Delta S - a S I", r"\partial_t I = d \nabla^2 I + a S I"), "partial derivatives"),
        (
            system(
                *(rf"\frac{{\partial {x}}}{{\partial t}} + \frac{{\partial {x}}}{{\partial a}} = -m {x}" for x in "SI")
            ),
            "partial",
        ),
        (system(r"dS = -a S I dt - s S dW", r"dI = a S I dt + s S dW"), "stochastic"),
        (system("S_{t+1} = S_t - a S_t I_t", "I_{t+1} = a S_t I_t"), "discrete time"),
        (system("S' = b - a(t) S I", "I' = a(t) S I - g I"), "not autonomous"),
        (system("S' = b - a e^{-k t} S I", "I' = a e^{-k t} S I - g I"), "not autonomous"),
        (system("S' = b - f(S, I)", "I' = f(S, I) - g I"), "function f, which is never defined"),
        (system("x' = -a x", "y' = a x - b y"), "seems infected"),
        (r"\def\a{\b}\def\b{\a}" + "\n" + r"\a", "never finishes"),
        (r"\newcommand{\a}[1]{\a{#1#1}}\a{x}", "never finishes"),
        (r"\input{paper}", "includes itself"),
    ],
)
def test_what_cannot_be_checked_is_refused_with_its_cause(tmp_path: Path, text: str, cause: str) -> None:
    with pytest.raises(InputError, match=cause):
        draft(written(tmp_path, text))


def test_a_second_model_with_a_delay_is_listed(tmp_path: Path) -> None:
    delayed = system(r"S' = b - a S I(t - \tau)", r"I' = a S I(t - \tau) - g I")
    path = written(tmp_path, f"{SYSTEM}\n\\section{{Delay}}\n{delayed}")
    (entry,) = load(path).data.unchecked
    assert (entry.line, "delay" in entry.reason) == (3, True)
    assert Symbol("tau") not in load(path).models["model-1"].parameters


@pytest.mark.parametrize("seed", range(12))
def test_a_damaged_manuscript_gives_a_usable_draft_or_a_message(tmp_path: Path, seed: int) -> None:
    chance = random.Random(seed)
    source = chance.choice(sorted(MANUSCRIPTS.iterdir()))
    pieces = re.findall(r"\\[A-Za-z]+|.", source.read_text(), re.DOTALL)
    for _ in range(chance.choice([3, 10, 30])):
        at = chance.randrange(len(pieces))
        pieces[at : at + chance.randrange(3)] = chance.choices(pieces, k=chance.randrange(3))
    text = None
    with suppress(InputError):
        text = draft(written(tmp_path, "".join(pieces), source.name))
    assert text is None or read_paper(text).models


@pytest.mark.parametrize(
    ("text", "states"),
    [
        (system(r"S' = b - a\mathrm{SI} - m S", r"I' = a\mathrm{SI} - {\rm mI}"), "S I"),
        (system(r"\frac{d[S]}{dt} = b - a[S][I] - m[S]", r"\frac{d[I]}{dt} = a[S][I] - m[I]"), "S I"),
        (system(r"\overset{.}{S} = \wedge - a S I - \upmu S", r"\frac{d(I(t))}{dt} = a S I - \upmu I"), "S I"),
        (r"$$\eqalign{S' &= b - a S I - m S \cr I' &= \underbrace{a S I}_\textrm{new} - m I}$$", "S I"),
        (system("S' = b - a S I - m S", "I' = a S I - m I", "C' = a S I"), "S I"),
        (system("S' = b - a S I - m S", "I' = a S I - m I").replace("S'", r"\mbox{Healthy:} S'"), "S I"),
        (
            system(r"S_i' = b - S_i \sum_{j=1}^2 a_{ij} I_j - m S_i", r"I_i' = S_i \sum_{j=1}^2 a_{ij} I_j - m I_i")
            + "for $i = 1, 2$",
            "S_1 S_2 I_1 I_2",
        ),
        (
            system("S' = b - f S - m S", "I' = f S - m I")
            + "The mosquitoes, which never recover, obey"
            + system("U' = c - g U - n U", "W' = g U - n W")
            + "where $f = a W$ and $g = k I$.",
            "S I U W",
        ),
    ],
)
def test_spellings_counters_and_indices(tmp_path: Path, text: str, states: str) -> None:
    (model,) = drafted(tmp_path, text)["models"].values()
    assert list(model["equations"]) == states.split()
    assert model["infected"] == [x for x in states.split() if x[0] in "IW"]
    assert all(len(name.partition("_")[0]) == 1 or name in ("Lambda", "mu") for name in model["parameters"])
