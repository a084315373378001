"""Theorems as papers word them: which claims are drafted, and that only what is false is accused."""

import re
import tomllib
from pathlib import Path

import pytest

from verify.claims.checking import check_paper
from verify.drafting.loading import draft, load

SIR = r"""\section{Model}
\[ S' = b - a S I - (m + v) S, \quad I' = a S I - k I, \quad R' = g I + v S - m R \]
where $k = m + g$ and $N = S + I + R$.
\section{Analysis}
\[ R_0 = \frac{a b}{(m + v) k}. \]
There are the disease-free equilibrium $E_0$ and the endemic equilibrium $E^*$. Let
\begin{equation} g < v \tag{7} \end{equation}
be recorded for later use.

"""
STRAINS = r"""\[ S' = b - a S X - c S Y - m S, \quad X' = a S X - k X, \quad Y' = c S Y - h Y \]
The basic reproduction number is \[ R_0 = \max\{R_1, R_2\} \]
where \[ R_1 = \frac{a b}{m k}, R_2 = \frac{c b}{m h}. \]
There is an equilibrium \[ E_1 = (k/a, \frac{m}{a} (R_1 - 1), 0). \]
"""
SATURATED = r"""\[ S' = b - a S I - m S, \quad I' = a S I - k I - \frac{r I}{1 + c I} \]
\[ R_0 = \frac{a b}{m (k + r)} \]
"""
LOGISTIC = r"""\[ S' = r S (1 - S/K) - a S I, \quad I' = a S I - m I \] \[ R_0 = a K/m \]
There are the trivial equilibrium $E_0 = (0, 0)$ and the disease-free equilibrium $E_1 = (K, 0)$.
"""
WATER = r"""\[ S' = b - a S W - m S, \quad I' = a S W - (m + g) I, \quad W' = c I - n W \] Let $N = S + I$.
"""
DELAYED = r"""\[ S' = b - a S I(t - \tau) - m S, \quad I' = a S I(t - \tau) - (m + g) I \]
\[ R_0 = \frac{a b}{m (m + g)} \]
"""
SEIR = r"""\[ S' = b - a S I - m S, \quad E' = a S I - h E, \quad I' = c E - k I \] \[ R_0 = \frac{a b c}{m h k} \]
The characteristic equation at the endemic equilibrium is \[ \lambda^3 + a_1 \lambda^2 + a_2 \lambda + a_3 = 0, \]
where \[ a_1 = m R_0 + h + k, \quad a_2 = m R_0 (h + k), \quad a_3 = m h k (R_0 - 1). \]
"""
CLOSED = r"\[ S' = -a S I, \quad I' = a S I - g I, \quad R' = g I \]"
LEAKY = r"""\[ S' = b - a S I - m S, \quad I' = a S I + s a R I - (m + g) I, \quad R' = g I - s a R I - m R \]
\[ R_0 = \frac{a b}{m (m + g)} \]
"""
GLOBAL = "If $R_0 < 1$, the DFE is globally stable."
THRESHOLD = "locally free R0<1; unstable free R0>1"
CHOICE = re.compile("⟨(.*?)¦(.*?)⟩")  # what is right, and an error
KINDS = ("stability", "existence", "bifurcation", "invariant", "relation", "dulac")


def theorem(text: str) -> str:
    return rf"\begin{{theorem}}{text}\end{{theorem}}"


def saved(folder: Path, text: str) -> Path:
    (path := folder / "paper.tex").write_text(text)
    return path


def gist(claim: dict) -> str:
    """Such as "locally free R0<1", with a "?" if it could only be confirmed."""

    def short(texts: list[str]) -> str:
        return re.sub(r"[\s$_{}\\]", "", ",".join(texts))

    printed = claim["printed"]
    printed = short(printed) if isinstance(printed, list) else printed.removesuffix(" stable")
    parts = [printed, claim.get("at", "").removeprefix("disease-"), short(claim.get("given", []))]
    parts += ["iff " + short(claim["iff"])] if "iff" in claim else []
    return " ".join(filter(None, parts)) + "?" * ("guess" in claim)


def drafted(folder: Path, text: str) -> list[dict]:
    return [one for one in tomllib.loads(draft(saved(folder, text))).get("claims", []) if one["kind"] in KINDS]


def outcomes(folder: Path, text: str) -> set[str]:
    results = check_paper(load(saved(folder, text))).results
    return {"query" if one.query else one.verdict.value for one in results if one.claim.kind in KINDS}


WORDINGS = {
    SIR: {
        "The DFE is locally asymptotically stable if $R_0 < 1$ and unstable otherwise.": THRESHOLD,
        "If $R_0 < 1$, $E_0$ is locally stable; otherwise, it is unstable.": THRESHOLD,
        "For $R_0 < 1$ the DFE is locally stable, and for $R_0 > 1$ it is a saddle.": THRESHOLD,
        "The DFE is locally-asymptotically stable (LAS) whenever $R_0 < 1$, and unstable if $R_0 > 1$.": THRESHOLD,
        "The DFE is locally stable (unstable) if $R_0 < 1$ ($R_0 > 1$).": THRESHOLD,
        "The DFE is stable (resp. unstable) if $R_0 < 1$ (resp. $> 1$).": THRESHOLD,
        "The DFE is stable (unstable) if $R_0 < (>) 1$.": THRESHOLD,
        "The DFE is locally stable and unstable if $R_0 < 1$ and $R_0 > 1$, respectively.": THRESHOLD,
        "(i) If $R_0 < 1$, then $E_0$ is locally stable. (ii) If $R_0 > 1$, then $E_0$ is unstable.": THRESHOLD,
        "The DFE is (a) locally stable if $R_0 < 1$, (b) unstable if $R_0 > 1$.": THRESHOLD,
        "(i) Let $R_0 < 1$. Then $E_0$ is locally stable. (ii) Let $R_0 > 1$. Then $E_0$ is unstable.": THRESHOLD,
        "$E_0$ is locally stable when $R_0$ is less than one and unstable when $R_0$ exceeds unity.": THRESHOLD,
        "El equilibrio libre de enfermedad es local y asintóticamente estable si $R_0 < 1$"
        " e inestable si $R_0 > 1$.": THRESHOLD,
        "Se $R_0 < 1$, o equilíbrio livre de doença é localmente assintoticamente estável,"
        " e instável caso contrário.": THRESHOLD,
        "The system is locally stable around its disease-free equilibrium if $R_0 < 1$.": "locally free R0<1",
        "The DFE is locally stable if the basic reproduction number is below one.": "locally free R0<1",
        r"If $R_0 \in (0, 1)$, then $E_0$ is GAS in $\Omega$.": "globally free 0<R0<1",
        "$E_0$ is locally and globally asymptotically stable provided that $R_0 < 1$.": (
            "locally free R0<1; globally free R0<1"
        ),
        "$E_0$ is locally stable if and only if $R_0 < 1$.": "locally free iff R0<1",
        "$E_0$ is locally stable only if $R_0 < 1$.": "unstable free R0>1",
        "A sufficient condition for $E_0$ to be globally stable is $R_0 < 1$.": "globally free R0<1",
        "$E_0$ and $E^*$ are globally stable for $R_0 < 1$ and $R_0 > 1$, respectively.": (
            "globally free R0<1; globally endemic R0>1"
        ),
        "The endemic equilibrium is locally stable whenever it exists.": "locally endemic",
        "The endemic equilibrium is locally stable if $R_0 > 1$ and unstable otherwise.": "locally endemic R0>1",
        "If $R_0 > 1$, there is a unique endemic equilibrium, which is locally stable.": (
            "exactly one R0>1; locally endemic R0>1"
        ),
        "A unique endemic equilibrium exists and is globally stable if $R_0 > 1$.": (
            "exactly one R0>1; globally endemic R0>1"
        ),
        "The model has a unique endemic equilibrium if $R_0 > 1$, and no endemic equilibrium otherwise.": (
            "exactly one R0>1; none R0le1"
        ),
        "The DFE always exists, and $E^*$ exists if and only if $R_0 > 1$.": "at least one iff R0>1",
        r"If $R_0 \le 1$, the DFE is the only equilibrium.": "none R0le1",
        "If $R_0 < 1$, the DFE is stable and $E^*$ does not exist.": "locally free R0<1; none R0<1",
        "If $R_0 > 1$, there is a unique endemic equilibrium, which has $S^* < b/m$.": "exactly one R0>1?",
        "If $R_0 < 1$, the disease dies out. If $R_0 > 1$, $E^*$ is locally stable.": "locally endemic R0>1",
        "Assume $R_0 > 1$. If (7) holds, then $E^*$ is globally stable.": "globally endemic R0>1,g<v",
        "If $R_0 > 1$, $E^*$ exists. Moreover, it is globally stable if $g < v$.": (
            "at least one R0>1; globally endemic R0>1,g<v"
        ),
        "$E_0$ is locally stable if $R_0 < 1$ or $g < v$.": "locally free R0<1; locally free g<v",
        "$E_0$ is locally stable if the following hold: (i) $R_0 < 1$; (ii) $g < v$.": "locally free R0<1,g<v",
        "$E_0$ is locally stable if one of the following holds: (i) $R_0 < 1$; (ii) $g < v$.": (
            "locally free R0<1; locally free g<v"
        ),
        "If $R_0 < 1$, i.e., $a b < m k$, then $E_0$ is locally stable.": "locally free R0<1",
        "$E^*$ is locally stable if $R_0 > 1$ and $g$ is sufficiently small.": "locally endemic R0>1?",
        "$E_0$ is globally stable if $R_0 < 1$ and immunity is permanent.": "globally free R0<1?",
        "If births balance deaths and $R_0 < 1$, $E_0$ is globally stable.": "globally free R0<1?",
        "$E^*$ is locally stable if and only if $R_0 > 1$ and $Z > 0$.": "",
        "$E_0$ is locally stable if all eigenvalues have negative real parts.": "",
        "$E_0$ may not be globally stable when $R_0 < 1$.": "",
        "The disease-free periodic solution is locally stable if $R_0 < 1$.": "",
        "The DFE is stochastically asymptotically stable if $R_0 < 1$.": "",
        "The endemic equilibrium is locally stable for $R_0 > 1$ but close to 1.": "forward",
        "The model undergoes a forward bifurcation at $R_0 = 1$.": "forward",
        "The model does not exhibit backward bifurcation at $R_0 = 1$.": "forward",
        "The system has a transcritical bifurcation at $E_0$ when $R_0 = 1$.": "forward?",
        "The disease is uniformly persistent if $R_0 > 1$.": "persistent R0>1",
        r"If $S(0) > 0$, the solutions are positive and bounded for all $t > 0$.": "S>=0,I>=0,R>=0?; bounded",
        "Every solution satisfies $S(t) > 0$, $I(t) > 0$ and $R(t) > 0$ for all $t > 0$.": "S>=0,I>=0,R>=0?",
        "If $R_0 > 1$, $E^*$ is locally stable, otherwise unstable.": "locally endemic R0>1",
        "If (7) does not hold and $R_0 < 1$, $E_0$ is globally stable.": "globally free R0<1?",
        r"If $R_0 \le 1$, $E_0$ is the only equilibrium and it is GAS.": "none R0le1; globally free R0le1",
        "If the endemic equilibrium exists, then it is locally asymptotically stable.": "locally endemic",
        "$E_0$ is stable if $R_0 < 1$, marginally stable if $R_0 = 1$, and unstable if $R_0 > 1$.": THRESHOLD,
        "$E_0$ is locally stable for $R_0 < 1$ and loses its stability for $R_0 > 1$.": THRESHOLD,
        "There is one endemic equilibrium if $R_0 > 1$ and none if $R_0 < 1$.": "at least one R0>1; none R0<1",
        "Let $S(0) > 0$. Then $S(t)$, $I(t)$ and $R(t)$ are positive for all $t > 0$.": "S>=0,I>=0,R>=0?",
        "There exists a unique, non-negative and bounded solution.": "S>=0,I>=0,R>=0?; bounded",
        r"The set $\{(S, I, R) \in R^3_+ / b/k \le N \le b/m\}$ is positively invariant.": "b/kleN,Nleb/m",
        r"The set $\{(S, I, R) : N(0) \le N \le b/m\}$ is positively invariant.": "",
        "If $R_0 > 1$, the system is globally asymptotically stable.": "globally endemic R0>1?",
        r"The orthant $\mathbb{R}^3_+$ is positively invariant.": "S>=0,I>=0,R>=0?",
    },
    STRAINS: {
        r"The DFE is locally stable if $\max\{R_1, R_2\} < 1$.": "locally free maxR1,R2<1",
        "The DFE is locally stable if $R_1, R_2 < 1$, and unstable otherwise.": (
            "locally free R1<1,R2<1; unstable free R1>1; unstable free R2>1"
        ),
        "The strain-one endemic equilibrium $E_1$ is locally stable if $R_1 > 1$ and $R_1 > R_2$.": (
            "locally without Y R1>1,R1>R2"
        ),
        "The boundary equilibrium $E_1$ exists if $R_1 > 1$.": "at least one without Y R1>1",
        "The DFE is locally stable if $R_1 < 1$.": "locally free R1<1?",
    },
    SATURATED: {
        "There is a backward bifurcation at $R_0 = 1$ if $c > 2 a$, and a forward bifurcation otherwise.": (
            "backward c>2a; forward c<2a"
        ),
        "The model exhibits a backward bifurcation at $R_0 = 1$.": "",
        "The model has: (i) a unique endemic equilibrium if $R_0 > 1$; (ii) two endemic equilibria if $R_0 < 1$ and"
        " $c > a$; (iii) no endemic equilibrium otherwise.": "exactly one R0>1; exactly two R0<1,c>a",
    },
    DELAYED: {
        r"If $R_0 < 1$, the DFE is locally stable for all $\tau \ge 0$.": "locally free R0<1",
        r"For $\tau \in [0, 2)$, the endemic equilibrium is locally stable if $R_0 > 1$.": (
            "locally endemic 0letau<2,R0>1"
        ),
    },
}


@pytest.mark.parametrize("model", WORDINGS, ids=range(len(WORDINGS)))
def test_each_wording_gives_its_claims(tmp_path: Path, model: str) -> None:
    wordings = WORDINGS[model]
    claims = drafted(tmp_path, model + "\n".join(map(theorem, wordings)))
    lines = range(first := model.count("\n") + 1, first + len(wordings))
    found = ["; ".join(gist(one) for one in claims if one["line"] == line) for line in lines]
    assert {text: said for text, said in zip(wordings, found, strict=True) if said != wordings[text]} == {}


@pytest.mark.parametrize(
    "text",
    [
        SIR + theorem("The DFE is locally stable if $R_0$ is ⟨less¦greater⟩ than unity."),
        SIR + "The DFE is $P^*$. " + theorem("$P^*$ is locally stable if $R_0 ⟨<¦>⟩ 1$."),
        SIR
        + "There is a chronic-infection equilibrium $Q_1(S_1, I_1, R_1)$. "
        + theorem("If $R_0 > 1$, then $Q_1$ is ⟨locally stable¦unstable⟩."),
        SIR + theorem("The DFE is locally stable if $R_0 < 1$ ⟨and¦or⟩ $g < v$."),
        STRAINS + theorem("The DFE is locally stable if $R_1 < 1$ ⟨and¦or⟩ $R_2 < 1$."),
        SATURATED + theorem(f"⟨[Case $r = 0$]¦⟩ {GLOBAL}"),
        SIR + r"The set $\Omega = \{(S, I, R) \in \mathbb{R}^3_+ : 0 < N \le b/⟨m¦k⟩\}$ is positively invariant.",
        SIR
        + r"The set $D = (S, I, R) \in R^3_+ : S \ge 0, N = S + I + R < b/⟨m¦k⟩ + \epsilon$ is positively invariant.",
        SIR
        + r"Let \[ \Gamma = \{(S, I, R) \mid S, I, R \ge 0, S + I + R \le b/⟨m¦k⟩\}. \]"
        + theorem(r"The region $\Gamma$ is positively invariant."),
        SIR + r"Solutions are bounded, since \[ \limsup_{t \to \infty} N(t) \le b/⟨m¦k⟩. \]",
        SEIR
        + r"""By the Routh-Hurwitz criterion, all roots have negative real parts if and only if
        $a_1 > 0$, $a_3 > 0$ and ⟨$a_1 a_2 > a_3$¦$a_1 a_3 > a_2$⟩.""",
    ],
    ids=lambda text: text[-40:],
)
def test_an_error_is_found(tmp_path: Path, text: str) -> None:
    assert outcomes(tmp_path, CHOICE.sub(r"\1", text)) == {"confirmed"}
    assert "refuted" in outcomes(tmp_path, CHOICE.sub(r"\2", text))


@pytest.mark.parametrize(
    "text",
    [
        WATER
        + r"""The region $\Omega = \Omega_1 \times \Omega_2$ is positively invariant, where
        \[ \Omega_1 = \{(S, I) \in R^2_+ : N \le b/m\},
        \quad \Omega_2 = \{W \in R_+ : W \le \frac{⟨c¦⟩ b}{m n}\}. \]""",
        SIR + "Hence the disease-free equilibrium is locally stable whenever $R_0 ⟨<¦>⟩ 1$.",
        SIR + "All roots have negative real parts if $R_0 ⟨<¦>⟩ 1$. Hence the DFE is locally stable.",
        SIR + theorem("The model undergoes a ⟨forward¦backward⟩ bifurcation at $R_0 = 1$."),
        LOGISTIC + theorem("The trivial equilibrium $E_0$ is always ⟨unstable¦locally stable⟩."),
        LOGISTIC
        + theorem(r"The positive equilibrium is ⟨stable¦unstable⟩ if $\det(J) > 0$ and the trace is negative."),
        STRAINS + theorem("The equilibrium $E_1$ is locally stable if $R_1 > 1$ and $R_1 ⟨>¦<⟩ R_2$."),
        SEIR + "The Routh-Hurwitz conditions are $a_3 > 0$ and $a_1 a_2 > a_3$."
        " These hold when $R_0 > 1$. ⟨¦Clearly"
        " $a_2 < a_3$.⟩",
        SEIR
        + "By the Routh-Hurwitz criterion it is enough that $a_1 > 0$, $a_3 > 0$ and ⟨$a_1 a_2 - a_3 > 0$¦$a_2 > 0$⟩.",
    ],
    ids=lambda text: text[-40:],
)
def test_an_error_under_an_uncertain_reading_is_queried(tmp_path: Path, text: str) -> None:
    assert outcomes(tmp_path, CHOICE.sub(r"\1", text)) == {"confirmed"}
    assert outcomes(tmp_path, CHOICE.sub(r"\2", text)) & {"query", "refuted"}


@pytest.mark.parametrize(
    "text",
    [
        SIR + theorem("The DFE is locally stable if $g < 1$ and (H1) holds."),
        SIR + "Let $X_0$ be a steady state with infection. " + theorem("If $R_0 > 1$, $X_0$ is locally stable."),
        SIR
        + "The disease-free and endemic equilibria are $P_1 = (S_1, I_1, R_1)$ and $P_2$ respectively. "
        + theorem("If $R_0 > 1$, $P_1$ is unstable."),
        SIR + theorem(r"If $R_0 > 1$, the DFE is globally stable in $\Omega_0$."),
        SIR + r"The feasible region is $\{(S, I, R) : 0 \le S, I, R \le b/m\}$.",
        LEAKY + theorem(GLOBAL),
        SIR.replace("k I, \\quad R", "h I, \\quad R") + r"The set $\{(S, I, R) : N \le b/m\}$ is positively invariant.",
        SATURATED + theorem(f"Assume (A1). {GLOBAL}"),
        SATURATED + theorem("The DFE is globally stable if $R_0 < 1$ and H1 holds."),
        SATURATED + "We now consider the special case without saturation. " + theorem(GLOBAL),
        SATURATED + r"\section{Without treatment} \subsection{Stability}" + theorem(GLOBAL),
    ],
    ids=lambda text: text[-40:],
)
def test_what_may_be_right_is_not_accused(tmp_path: Path, text: str) -> None:
    assert "refuted" not in outcomes(tmp_path, text)


@pytest.mark.parametrize("model", [LOGISTIC, WATER, DELAYED, CLOSED], ids=["logistic", "water", "delay", "closed"])
def test_boundedness_is_proved_under_the_label_of_its_theorem(tmp_path: Path, model: str) -> None:
    paper = load(saved(tmp_path, model + theorem("All solutions are uniformly bounded.")))
    result = check_paper(paper).results[-1]
    assert (result.claim.where, result.claim.printed, result.verdict.value) == ("Theorem 1", "bounded", "confirmed")


def test_unbounded_solutions_are_not_called_bounded(tmp_path: Path) -> None:
    model = r"\[ S' = b - a S I - m S, \quad I' = a S I - k I, \quad R' = k I \]"
    assert outcomes(tmp_path, model + theorem("All solutions are bounded.")) <= {"undecided"}
    returning = model.replace("k I \\]", "k I + c R \\]")
    assert outcomes(tmp_path, returning + theorem("All solutions are bounded.")) == {"undecided"}


def test_prose_that_repeats_a_theorem_is_no_further_claim(tmp_path: Path) -> None:
    proof = r"\begin{proof} So the DFE is globally stable if $g < v$. \end{proof}"
    again = r"\section{Discussion} The DFE is globally stable when $R_0 \le 1$."
    assert list(map(gist, drafted(tmp_path, SIR + theorem(GLOBAL) + proof + again))) == ["globally free R0<1"]


def test_a_theorem_that_is_not_understood_is_listed(tmp_path: Path) -> None:
    paper = load(saved(tmp_path, SIR + theorem("The model has a travelling wave if $R_0 > 1$.")))
    assert "Theorem 1" in [entry.statement for entry in paper.data.unchecked]
