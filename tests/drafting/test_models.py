"""Finding the models: layouts, shorthand, totals, misprints, variants, and what is not read."""

import random
import re
from contextlib import suppress
from pathlib import Path

import pytest
from sympy import Symbol, symbols

from verify.documents.reading import read
from verify.drafting.models.finding import Models
from verify.drafting.models.variants import reduced, special_case, sub_model, with_equilibrium
from verify.drafting.text.directives import Directives
from verify.drafting.text.text import Text
from verify.dynamics.equilibria import disease_free
from verify.papers.files import InputError

MANUSCRIPTS = Path(__file__).parents[1] / "manuscripts"
DS, DI = r"b - \beta S I - \mu S", r"\beta S I - (\mu + \gamma) I"
S, I, b, beta, mu, gamma, N = symbols("S I b beta mu gamma N")  # noqa: E741


def system(*equations):
    return r"\begin{align}" + r" \\ ".join(equations) + r"\end{align}"


SI = system(f"S' &= {DS}", f"I' &= {DI}")
SIR = system(f"S' &= {DS}", f"I' &= {DI}", r"R' &= \gamma I - \mu R")
CLOSED = system(r"S' = -\beta S I/N", r"I' = \beta S I/N - \gamma I", r"R' = \gamma I")


@pytest.fixture
def found(tmp_path):
    def models(source, name="paper.tex"):
        (tmp_path / name).write_text(source)
        text = Text(read(tmp_path / name))
        return Models(text, Directives(text))

    return models


def at(models, words):
    return models.in_force(models.text.prose.index(words))


def rate(model, state):
    return model.model.rate[Symbol(state)]


def origin(model):
    return {x.name: str(value.expand()) for x, value in disease_free(model.model).coordinates.items() if value != 0}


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
        ("a.tex", system(r"S' &= b - \underbrace{\beta S I}_{n}", r"&- \mu S", f"I' &= {DI}")),
        ("a.tex", system(r"S' &= b - \beta S I -", r"&- \mu S = f_1", f"I' &= {DI} = f_2(S, I)")),
        ("a.tex", rf"\[ S' = b - \beta S I \] \[ - \mu S, \] \[ I' = {DI} \]"),
        (
            "a.tex",
            system(r"S' = b - \lambda S - \mu S", r"I' = \lambda S - k I")
            + r"with $\lambda = \beta I$, $k = \mu + \gamma$",
        ),
        (
            "a.tex",
            system(r"S' = b - f(S, I) - \mu S", r"I' = f(S, I) - (\mu + \gamma) I") + r"where $f(S, I) = \beta S I$",
        ),
        ("a.tex", system(f"S' = {DS}", r"I' = b - S' - \mu S - (\mu + \gamma) I")),
        ("a.tex", system(f"S' = {DS}", f"I' = {DI}", r"N' = b - \mu N - \gamma I")),
        ("a.tex", system(f"S' = {DS}", f"I' = {DI}", r"D' = \gamma I", r"C' = u(t) S")),
        (
            "a.tex",
            system(r"\frac{d[S]}{dt} = b - \beta[S][I] - \mu[S]", r"\frac{d[I]}{dt} = \beta[S][I] - (\mu+\gamma)[I]"),
        ),
        ("a.tex", system(r"\overset{.}{S} = b - \beta\mathrm{SI} - \upmu S", rf"\frac{{d(I(t))}}{{dt}} = {DI}")),
        ("a.tex", rf"\[ (S', I') = ({DS}, {DI}) \]"),
        ("a.tex", system(rf"{{\dot{{S}}}} = {DS}", r"I' = \beta S I - \mu I - 1/D I") + r"where $D = 1/\gamma$"),
        ("a.tex", f"So $$S' = {DS}.$$ {'The ill come from contacts. ' * 20} Hence $$I' = {DI}.$$"),
        ("a.md", f"It costs $5 or $6.\n\n```math\nS' = {DS} \\\\\nI' = {DI}\n```\n"),
        ("a.md", f"$$(d/dt)* S(t) = {DS}$$\n$$(d/dt)* I(t) = {DI}$$"),
        ("a.txt", "$$S′ = b − βSI − μS$$\n$$I′ = βSI − (μ + γ)I$$\n"),
        ("a.tex", rf"\[(P)\left\{{\begin{{array}}{{l}}{{\dot S = {DS},}}\\{{\dot I = {DI}}}\end{{array}}\right.\]"),
    ],
)
def test_layouts_give_the_same_model(found, name, text):
    (draft,) = found(text, name).all
    model, expected = draft.model, [b - beta * S * I - mu * S, beta * S * I - (mu + gamma) * I]
    assert (model.states, model.infected, draft.doubts, draft.misprints) == ((S, I), (I,), [], [])
    assert [(one - true).expand() for one, true in zip(model.rates, expected, strict=True)] == [0, 0]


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
        (["N' = (a - b) N - c Y", "Y' = v W (N - Y) - (b + c) Y", "W' = k Y - (m + v N) W"], "Y W"),
        (["S' = r S (1 - S/K) - a S I", "I' = a S I - m I"], "I"),
        (["S' = (1 - q) b - a S I - m S", "I' = q b + a S I - m I"], "I"),
        (["S' = b - a S I - (c + m) S", "L' = a S I - k L", "I' = k L + c S - m I"], "L I"),
        (["x' = r x (1 - x) - a x S", "S' = a x S - b S I - d S", "I' = b S I - c I"], "I"),
        (["S' = b - f(S, I) - m S", "I' = f(S, I) - g I"], "I"),
        (["S' = b - (a - c) S I - m S", "I' = (a - c) S I - g I"], "I"),
        (["S' = b - a S I - k S M - m S + w A", "A' = k S M - (w + m) A", "I' = a S I - m I", "M' = c I - h M"], "I"),
        (["S' = b (S + I + R) - a S I - b S", "I' = a S I - (g + b) I", "R' = g I - b R"], "I"),
        (["S' = b - a S I - m S", "I' = a S I + e a R I - (g + m) I", "R' = g I - e a R I - m R"], "I"),
    ],
)
def test_infected_states_come_from_the_structure(found, equations, infected):
    (model,) = found(system(*equations)).all
    assert (model.table["infected"], model.misprints, model.doubts) == (infected.split(), [], [])


def test_the_isolated_are_infected_if_the_papers_matrices_have_a_row_for_them(found):
    text = system("S' = b - a S I - m S", "I' = a S I - (g + m) I", "Q' = g I - (k + m) Q", "R' = k Q - m R")
    matrix = r"\[ V = \begin{pmatrix} g + m & 0 \\ -g & k + m \end{pmatrix} \]"
    assert found(text + matrix).all[0].table["infected"] == ["I", "Q"]


@pytest.mark.parametrize(
    ("text", "point"),
    [
        (CLOSED, {"S": "N"}),
        (CLOSED + "where $N = S + I + R$.", {"S": "N"}),
        (CLOSED.replace("/N", "") + "with $S + I + R = 1$.", {"S": "1"}),
        (CLOSED.replace("/N", "") + r"\[ R_0 = \beta S(0)/\gamma \]", {"S": "S_0"}),
        (
            system("S' = -a S I/N", "V' = -e a V I/N", "I' = a (S + e V) I/N - g I", "R' = g I")
            + "with $S(0) = (1 - p) N$ and $V(0) = p N$.",
            {"S": "-N*p + N", "V": "N*p"},
        ),
        (system(r"S' = m N - a S I/N - m S", "I' = a S I/N - m I") + "where $N = S + I$.", {"S": "N"}),
    ],
)
def test_the_disease_free_point_where_births_do_not_fix_it(found, text, point):
    assert origin(found(text).all[0]) == point


def test_shares(found):
    text = system("S' = b - (1 - e) a S I - m S", "I' = p (1 - e) a S I - m I", "J' = q (1 - e) a S I - m J")
    for words in ("where $p + q = 1$.", "The shares $p$ and $q$ add up to one."):
        table = found(text + words).all[0].table
        assert (table["define"], set(table["assume"])) == ({"q": "1 - p"}, {"e < 1", "p < 1"})


def test_shorthand_ends_with_its_chapter(found):
    other = system("H' = -c H B/(b + B)", "B' = c H B/(b + B) - g B") + r"where $b = \mu/e$."
    first, second = found(rf"\chapter{{One}} {SI} \chapter{{Two}} {other}").all
    assert "b" in first.table["parameters"]
    assert "b" in second.definitions


def test_a_total_that_changes_is_the_sum_and_may_be_taken_as_constant(found):
    models = found(SIR.replace("S I", "S I/N") + "where $N = S + I + R$. Here.")
    summed, held = at(models, "Here")
    assert N not in summed.model.parameters
    assert N in held.model.parameters


@pytest.mark.parametrize(
    ("old", "new", "state", "certain"),
    [
        (r"(\mu + \gamma) I", r"[(\mu + \gamma] I", "I", True),
        (r"(\mu + \gamma) I", r"(\mu + \gamma I", "I", True),
        (r"\mu R", r"\mu I", "R", True),
        (r"R' &= \gamma I", r"R' &= -\gamma I", "R", True),
        (r"b - \beta S I", r"b + \beta S I", "S", True),
        (r"R' &= \gamma I", r"R' &= \delta I", "R", False),
        (r"R' &= \gamma I", r"R' &= \gamma S", "R", False),
        (r"R' &= \gamma I", r"R' &= \gamma I_1", "R", False),
        (r"- (\mu + \gamma) I", r"+ (\mu + \gamma) I", "I", False),
        (r"- \mu R", r"+ \mu R", "R", False),
    ],
)
def test_a_misprint_is_mended(found, old, new, state, certain):
    true = found(SIR).all[0]
    models = found(SIR.replace(old, new) + " Here.")
    model, *others = at(models, "Here")
    assert [(one.state, one.certain) for one in model.misprints] == [(state, certain)]
    assert (rate(model, state) - rate(true, state)).expand() == 0
    assert [bool(other.doubts) for other in others] == [True] * (not certain)


def test_sure_keeps_a_system_as_printed(found):
    (model,) = found("% epiverify: sure\n" + SIR.replace(r"\mu R", r"\mu I")).all
    assert (rate(model, "R"), model.misprints, model.doubts) == (gamma * I - mu * I, [], [])


def test_one_odd_line_costs_only_its_state(found):
    models = found(SIR.replace(r"- \mu R", r"- \int_0^t R \, ds"))
    assert (models.all[0].unknown, models.all[0].table["infected"]) == ({"R"}, ["I"])
    assert [cause for _, cause in models.unread] == ["the model has an integral"]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (
            system(rf"{{}}^{{CF}}_0 D_t^q S = {DS}", rf"{{}}^{{CF}}_0 D_t^q I = {DI}"),
            {"order": ["$q$"], "operator": "Caputo-Fabrizio"},
        ),
        (system(rf"\frac{{d^q S}}{{dt^q}} = {DS}", rf"\frac{{d^q I}}{{dt^q}} = {DI}"), {"order": ["$q$"]}),
        ("With the control " + system(f"S' = {DS} - u(t) S", f"I' = {DI}"), {"controls": ["u"]}),
        (system(f"dS = ({DS}) dt - s S dW", f"dI = ({DI}) dt + s S dW"), {"noise": [{"S": "$- s S$", "I": "$s S$"}]}),
        (system("S' = b - f(S, I)", "I' = f(S, I) - g I"), {"functions": ["f(S, I)"]}),
        (
            system(r"S_i' = b - S_i \sum_{j=1}^2 a_{ij} I_j - m S_i", r"I_i' = S_i \sum_{j=1}^2 a_{ij} I_j - m I_i")
            + "for $i = 1, 2$",
            {"infected": ["I_1", "I_2"], "indices": {"i": "1..2", "j": "1..2"}},
        ),
        (system("S' = b - a q' S I - t S", "I' = a q' S I - q I"), {"parameters": ["b", "a", "q_prime", "t", "q"]}),
    ],
)
def test_models_beyond_ordinary_equations(found, text, keys):
    table = found(text).all[0].table
    assert {key: table.get(key) for key in keys} == keys


def test_a_delay_is_kept(found):
    (model,) = found(system(r"S' = b - a S I(t - \tau) - m S", r"I' = a S I(t - \tau) - g I")).all
    assert [(lag.state, lag.delay.name) for lag in model.model.extras.lags] == [(I, "tau")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Only words, and $x = 1$.", "no model was found"),
        (system(r"\partial_t S = -v \nabla S - a S I", r"\partial_t I = -v \nabla I + a S I"), "partial derivatives"),
        (
            system(
                *(rf"\frac{{\partial {x}}}{{\partial t}} + \frac{{\partial {x}}}{{\partial a}} = -m {x}" for x in "SI")
            ),
            "partial",
        ),
        (system("S_{t+1} = S_t - a S_t I_t", "I_{t+1} = a S_t I_t"), "discrete time"),
        (system("S' = b - a e^{-k t} S I", "I' = a e^{-k t} S I - g I"), "not autonomous"),
        (system("S' = b - f(I) S I - m S", "I' = f(I) S I - g I"), "left general"),
        (system("x' = -a x", "y' = a x - b y"), "seems infected"),
        ("% epiverify: infected X\n" + SI, "no model of the manuscript has these names"),
    ],
)
def test_without_any_model_the_cause_is_given(found, text, cause):
    with pytest.raises(InputError, match=cause):
        found(text)


def test_one_odd_system_costs_only_its_section(found):
    spatial = system(r"\partial_t S = d \Delta S - a S I", r"\partial_t I = d \nabla^2 I + a S I")
    models = found(rf"\section{{A}} {SI} \section{{B}} {spatial} Within. \section{{C}} After.")
    assert [cause for _, cause in models.unread] == ["the model has partial derivatives"] * 2
    assert [bool(models.overshadowed(models.text.prose.index(x))) for x in ("Within", "After")] == [True, False]


def test_restatements_and_adjoints_are_no_models(found):
    adjoint = system(r"p_1' = \beta I (p_1 - p_2) + \mu p_1", r"p_2' = -1 + \beta S (p_1 - p_2) + (\mu + \gamma) p_2")
    slipped = SIR.replace(r"(\mu + \gamma) I", r"\mu I")
    models = found(f"{SIR} Recall {SIR} Then {adjoint} We rewrite it as {slipped}")
    (model,) = models.all
    assert [one.rank for one in models.text.statements if one in model.used] == list(range(6))


def test_a_system_in_numbered_variables_is_the_same_model(found):
    renamed = system(r"x_1' = b - \beta x_1 x_2 - \mu x_1 = f_1", r"x_2' = \beta x_1 x_2 - \mu x_2 = f_2")
    models = found(f"{SI} Let $S = x_1$ and $I = x_2$. Then {renamed} Here.")
    alias = at(models, "Here")[0]
    assert rate(alias, "x_2").expand() == rate(alias.parent, "I").subs({S: Symbol("x_1"), I: Symbol("x_2")}).expand()
    assert [one.sides[0] for one in models.text.statements[4:] if one in alias.used] == ["x_1'"]


def test_the_subject_follows_sections_and_references(found):
    closed = system(r"S' &= -\beta S I \label{c}", r"I' &= \beta S I - \gamma I")
    text = rf"Before. \section{{A}} {SI} \section{{B}} {closed} Within. \section{{C}} After. "
    text += r"For system \eqref{c} cited."
    models = found(text)
    assert [at(models, x)[0].name[-1] for x in ("Before", "Within", "After", "cited")] == ["1", "2", "1", "2"]
    assert models.all[1].fixed == {"b": "0", "mu": "0"}


@pytest.mark.parametrize(
    ("text", "state", "expected"),
    [
        (SIR + r"If $\gamma = 0$, then Here", "I", beta * S * I - mu * I),
        (SIR + r"\section{The case $\gamma = 0$} Words. Here", "I", beta * S * I - mu * I),
        (SIR + r"If $\gamma = 0$, nobody recovers. Here", "I", beta * S * I - (mu + gamma) * I),
        (CLOSED + "We normalise the population. Here", "I", beta * S * I - gamma * I),
        (CLOSED + "Put $s = S/N$, $i = I/N$ and $r = R/N$. Here", "i", (beta * Symbol("s") - gamma) * Symbol("i")),
        (re.sub(r"\b([SI])\b", r"\\hat{\1}", SI) + "We drop the hats. Here", "I", beta * S * I - (mu + gamma) * I),
    ],
)
def test_the_text_changes_the_model_in_force(found, text, state, expected):
    assert (rate(at(found(text), "Here")[0], state) - expected).expand() == 0


def test_a_heading_names_the_infection_that_is_there_alone(found):
    both = system("S' = b - (a H + c T + m) S", "H' = a H S - c H T - m H", "T' = c T S - m T", "C' = c H T - m C")
    models = found(both + r"\section{The TB-only model} Here $R_T = b c/m^2$. \section{Both} After.")
    assert [at(models, words)[0].states for words in ("Here", "After")] == [["S", "T"], ["S", "H", "T", "C"]]


def test_of_any_number_of_groups_one_alone_is_read(found):
    moves = r"+ \sum_{j \ne i}^n c_{ji} S_j"
    models = found(system(f"S_i' = b_i - a_i S_i I_i - m_i S_i {moves}", r"I_i' = \sum_j a_j S_i I_j - m_i I_i"))
    assert (models.all[0].table["infected"], bool(models.all[0].excuse)) == (["I_i"], True)
    assert "sum over an index" in models.overshadowed(len(models.text.prose))


def test_of_a_model_in_space_the_uniform_one_is_read(found):
    (model,) = found(system(rf"\partial_t S(x, t) = d \Delta S + {DS}", rf"\partial_t I = {DI} + d_2 \nabla^2 I")).all
    assert (model.table["parameters"], bool(model.excuse)) == (["b", "beta", "mu", "gamma"], True)


@pytest.mark.parametrize(
    "equations",
    [
        ["S' = b - a(T) S I - m(T, R) S", "I' = a(T) S I - m(T, R) I"],
        ["S' = b + m (S + I) - a S I - m S", "I' = a S I - m I"],
        ["S' = b - a S I - m S", "I' = a S I - (g + m) I", "R' = k - c + g I - m R"],
        ["S' = b - c I - a S I - m S", "I' = a S I - g I"],
        ["x' = -y + m x (k - x^2 - y^2)", "y' = x + m y (k - x^2 - y^2)"],
        ["S' = b - a S I_k - m S", "I_k' = a S I_k - m I_k \\quad k = 1, 2"],
    ],
)
def test_an_unusual_model_is_left_as_printed(found, equations):
    (model,) = found(system(*equations)).all
    assert (len(model.states), model.misprints, "T" in model.table["parameters"]) == (len(equations), [], False)


def test_a_total_that_names_no_state_is_a_misprint(found):
    (model,) = found(CLOSED + "where $N = S + I + R_2$.").all
    assert [(one.state, one.certain) for one in model.misprints] == [("N", True)]


def test_the_dead_leave_their_class(found):
    model = found(CLOSED.replace(r"\end", r"\\ D' = \mu I \end")).all[0]
    assert (rate(model, "I") - (beta * S * I / N - (gamma + mu) * I)).expand() == 0


def test_a_system_without_a_cycle_of_transmission_is_read_with_a_doubt(found):
    (model,) = found(system("s' = w i - a s", "e' = a s - k e", "i' = k e - w i")).all
    assert (model.table["infected"], "infected E, I" in model.doubts[0]) == (["e", "i"], True)


def test_births_balance_deaths_where_the_text_normalises(found):
    assert [model.fixed for model in at(found(SIR + "with $S + I + R = 1$. Here"), "Here")] == [{}, {"b": "mu"}]


def test_variants(found):
    strains = system(
        "S' = b - S (a I + c J) - m S + w R",
        "I' = a S I - (g + m) I",
        "J' = c S J - (g + m) J",
        "R' = g (I + J) - (m + w) R",
    )
    (model,) = found(strains).all
    assert (sub_model(model, ["J"]).states, sub_model(model, ["R"])) == (["S", "I", "R"], None)
    assert special_case(model, {"w": "0"}) is special_case(model, {"w": "0"})
    assert reduced(special_case(model, {"w": "0"}), "R").states == ["S", "I", "J"]
    limiting = rate(reduced(model, "R"), "S") - rate(model, "S").subs(
        Symbol("R"), b / Symbol("m") - S - I - Symbol("J")
    )
    assert limiting.expand() == 0
    name = with_equilibrium(model, ["J"])
    assert model.model.boundaries == ((name, (Symbol("J"),)),)


@pytest.mark.parametrize("seed", range(12))
def test_a_damaged_manuscript_gives_models_or_a_message(found, seed):
    chance = random.Random(seed)
    source = chance.choice(sorted(path for path in MANUSCRIPTS.iterdir() if path.suffix in (".tex", ".md")))
    pieces = re.findall(r"\\[A-Za-z]+|.", source.read_text(), re.DOTALL)
    for _ in range(chance.choice([3, 10, 30])):
        place = chance.randrange(len(pieces))
        pieces[place : place + chance.randrange(3)] = chance.choices(pieces, k=chance.randrange(3))
    models = None
    with suppress(InputError):
        models = found("".join(pieces), source.name)
    assert models is None or all(models.in_force(one.offset) for one in models.text.statements)
