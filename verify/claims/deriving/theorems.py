"""The usual theorems on a model. Each is judged as a paper's claim would be."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from verify.algebra.compact import inequality
from verify.algebra.conditions import ZERO
from verify.algebra.decide import Effort
from verify.algebra.signs import signs_of
from verify.claims.deriving.conventions import traps
from verify.claims.deriving.lines import R_0, Found, Unproved, is_taken, line
from verify.claims.judging import judge
from verify.claims.ledger import Ledger
from verify.claims.results import Result, Verdict
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import default_split
from verify.dynamics.stability import at_threshold, centre_coefficient
from verify.notation.writing import latex
from verify.papers.paper import Paper
from verify.papers.schema import Citation, Claim, Kind, ModelTable, PaperFile


class Theorem(NamedTuple):
    side: str  # of 1 on which R_0 lies; "" for any
    kind: Kind
    at: str | None
    printed: str

    @property
    def words(self) -> str:
        premise = f"if $R_0 {self.side} 1$".replace("<=", r"\le") if self.side else "for all parameter values"
        if self.kind == "existence":
            how_many = {"none": "no", "at least one": "an"}.get(self.printed, self.printed)
            return f"{premise}, there is {how_many} endemic equilibrium"
        which = "the" if self.at == DISEASE_FREE else "an" if self.printed == GLOBAL else "every"
        return f"{premise}, {which} {self.at} equilibrium is {self.printed.replace('ly ', 'ly asymptotically ')}"


GLOBAL, LOCAL, UNSTABLE = "globally stable", "locally stable", "unstable"
# Within a group, the strongest statement comes first.
USUAL = [
    [Theorem(side, "stability", DISEASE_FREE, how) for side, how in (("<=", GLOBAL), ("<", GLOBAL), ("<", LOCAL))],
    [Theorem(">", "stability", DISEASE_FREE, UNSTABLE)],
    [Theorem("<=", "existence", None, "none")],
    [Theorem(">", "existence", None, count) for count in ("exactly one", "at least one")],
    [Theorem(">", "stability", ENDEMIC, how) for how in (GLOBAL, LOCAL)],
]
WITHOUT_THRESHOLD = [[Theorem("", "stability", DISEASE_FREE, how) for how in (UNSTABLE, LOCAL)]]


def _judged(model: Model, theorem: Theorem) -> Result:
    name = "R_derived" if is_taken(model, R_0) else R_0.name
    given = [f"{name} {theorem.side} 1"] * bool(theorem.side)
    claim = Claim(id="theorem", kind=theorem.kind, at=theorem.at, printed=theorem.printed, given=given)
    data = PaperFile(format=1, paper=Citation(title=""), models={model.name: ModelTable()}, claims=[claim])
    paper = Paper("", data, {model.name: model}, {model.name: {}}, {model.name: {}}, {}, (None,))
    context = replace(Ledger(paper, []).context(0), effort=Effort.PROOF)
    if name != R_0.name:
        context = replace(context, bound={name: lambda scope: default_split(model).radius}, bound_threshold=name)
    return judge(context)


def direction(model: Model) -> Found:
    if not model.is_ordinary:
        raise UndeterminedError(f"the centre manifold is not worked out for a model with {model.extras.features[0]}")
    a = at_threshold(model, centre_coefficient(model))
    if signs_of(a, model.region) == ZERO:
        yield "the quadratic term on the centre manifold is 0, so it does not decide the direction"
    else:
        for way in ("forward", "backward"):
            result = _judged(model, Theorem("", "bifurcation", None, way))
            if result.verdict == Verdict.CONFIRMED and not result.vacuous:
                yield f"the bifurcation at $R_0 = 1$ is {way} for all parameter values"
                break
        else:
            backward = latex(inequality(a, model.region))
            yield f"the bifurcation at $R_0 = 1$ is backward where ${backward}$, and forward where the reverse holds"
    yield line(model, "a_c", a)
    yield "$a_c$ is the quadratic coefficient on the centre manifold at $R_0 = 1$, up to a positive factor"


def stability(model: Model) -> Found:
    proved = False
    for group in WITHOUT_THRESHOLD if traps(model) or default_split(model).radius == 0 else USUAL:
        for said in _strongest(model, group):
            proved |= isinstance(said, str)
            yield said
    if not proved:
        yield "none of the usual statements was proved"


def _strongest(model: Model, group: list[Theorem]) -> Iterator[str | Unproved]:
    for theorem in group:
        result = _judged(model, theorem)
        if result.verdict == Verdict.REFUTED:
            yield Unproved(f"{theorem.words} (a counterexample was found)")
        elif result.verdict != Verdict.CONFIRMED:
            yield Unproved(f"{theorem.words} ({result.reason})")
        elif not result.vacuous:
            yield f"{theorem.words} (proved by {result.grounds.methods[0]})"
            return
