"""One awkward model's trial: some theorems, judged as written and as rewritten, and held against numerics."""

import signal
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from random import Random

from scipy.optimize import brentq
from sympy import Symbol

from verify.algebra.conditions import to_sympy
from verify.audit.values import MP, value
from verify.claims.doubts import fairly_judged
from verify.claims.ledger import Ledger

from .awkward import NAME, generated, rewritten
from .awkward_theorems import THEOREMS, at_values
from .files import paper_of

GLOBAL = ("dies out at the threshold", "some above", "one above", "endemic attracts", "endemic attracts above")
POINTS = 3  # at which a confirmed theorem is tested
DECIDED, OPEN = {"confirmed", "refuted"}, {"undecided", "stopped"}


class Stopped(BaseException):
    """No handler in the engine may catch it."""


@dataclass(frozen=True)
class Trial:
    seed: int
    theorem: str
    features: list[str]
    verdict: str  # or "vacuous", or "stopped"
    rewritten: str
    points: int  # at which numerics tested it
    fault: str
    reason: str = ""


@contextmanager
def limited(seconds):
    def stop(*_):
        raise Stopped

    previous = signal.signal(signal.SIGVTALRM, stop)
    signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)


def statements(seed, count):
    """The model's table, and the claims of that many theorems by name."""
    model, found = generated(seed), {}
    table, total = model.table(), " + ".join(model.equations)
    for name in Random(f"theorems {seed}").sample(list(THEOREMS), len(THEOREMS)):
        if seed < 0 and name not in GLOBAL:
            continue
        claim = THEOREMS[name][0]
        claim = claim | {"given": [*claim["given"], *model.given]}
        needs_free = "R_0" in str(claim["given"]) or claim.get("at") == "disease-free" or claim["kind"] == "bifurcation"
        if needs_free and {"no disease-free point", "jump in recruitment"} & set(model.features):
            continue
        if claim["kind"] == "invariant":
            texts = (text.format(states=x, total=total) for text in claim["printed"] for x in model.equations)
            claim["printed"] = list(dict.fromkeys(texts))
            if not set(NAME.findall(" ".join(claim["printed"]))) <= {*table["parameters"], *model.equations}:
                continue
        found[name] = claim
    return model.features, table, dict(list(found.items())[:count])


def trials(seed, count, seconds=0):
    """`seconds` limits the processor time of one verdict; 0 is no limit."""
    features, table, claims = statements(seed, count)
    rng = Random(f"trial {seed}")
    versions = ((table, list(claims.values())), rewritten(table, claims.values(), rng))
    ledgers = [Ledger(paper_of(*version), []) for version in versions]
    for index, name in enumerate(claims):
        verdict, reason = _judged(ledgers[0], index, seconds)
        other, other_reason = (verdict, "") if verdict in OPEN else _judged(ledgers[1], index, seconds)
        points, fault = 0, next((text for text in (reason, other_reason) if "independent check" in text), "")
        if {verdict, other} == DECIDED or "ill-formed" in (verdict, other):
            fault = f"{verdict} as written ({reason}), {other} as rewritten ({other_reason})"
        if verdict in ("confirmed", "vacuous"):
            points, contradiction = _tested(ledgers[0].context(index), THEOREMS[name][1], rng)
            fault = fault or contradiction
        yield Trial(seed, name, features, verdict, other, points, fault, reason)


def _judged(ledger, index, seconds):
    try:
        with limited(seconds):
            result = fairly_judged(ledger, index)
    except Stopped:
        return "stopped", ""
    return "vacuous" if result.vacuous else str(result.verdict), result.reason


def _tested(context, contradicts, rng):
    """At how many points of the claim's region numerics were run, and what they found against it."""
    model, count = context.paper.model_of(context.claim), 0
    hypotheses = list(map(to_sympy, context.conditions(context.claim.given)))
    uses_r0 = "R_0" in context.scope.usage.names or context.claim.kind == "bifurcation"
    radius = context.analysis.radius() if uses_r0 else None
    for _ in range(40):
        with suppress(ArithmeticError, ValueError):
            values = _sample(model, context.claim, radius, rng)
            if all(value(one, values) for one in hypotheses) and (radius is None or value(radius, values) >= 0):
                one = at_values(model, values, rng)
                if radius is not None and one.free is None:
                    continue
                if contradicts(one):
                    return count, f"numerics contradict it at { ({x.name: float(v) for x, v in values.items()}) }"
                if (count := count + 1) == POINTS:
                    break
    return count, ""


def _sample(model, claim, radius, rng):
    """Values between 1/5 and 5 that satisfy the equations among them; one that may be 0 often is."""
    names = {x.name: MP.mpf(round(5 ** rng.uniform(-1, 1), 2)) for x in model.parameters}
    names["beta"] *= rng.choice([0.2, 1, 8])
    if "q" in names:
        names["q"] /= 6
    names |= {x.name: MP.zero for x in sorted(model.may_be_zero, key=str) if rng.random() < 0.4}
    names |= {"v": MP.zero} if "v = 0" in claim.given else {}
    names |= {"p": 1 - names["q"]} if "q" in names else {}
    names |= {"b": names["mu"]} if any(str(one.left) == "b" for one in model.region.hypotheses) else {}
    values, beta = {x: names[x.name] for x in model.parameters}, Symbol("beta")
    if claim.kind == "bifurcation":
        values[beta] = MP.mpf(
            brentq(lambda x: float(value(radius, values | {beta: MP.mpf(x)}) - 1), 1e-6, 1e6, xtol=1e-300)
        )
    return values
