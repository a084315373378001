"""Small generated models on which some hypothesis of a theorem is apt to fail, and other ways to write each."""

import re
from dataclasses import dataclass, field
from random import Random

from .near_misses import near_miss

NAME = re.compile(r"[A-Za-z]\w*")
OPERATORS = {"min", "max", "cases", "sqrt", "exp", "R_0"}
INCIDENCES = {
    "": "beta*S*{J}",
    "standard incidence": "beta*S*{J}/{N}",
    "saturation": "beta*S*{J}/(1 + a*I)",
    "no linear part": "beta*S*{J}*I",
    "kink": "beta*S*min({J}, c)",
    "jump": "cases(beta, I < c, beta/3)*S*{J}",
}
REMOVALS = {
    "saturation": "r*I/(1 + a*I)",
    "kink": "r*min(I, c)",
    "kink at zero": "cases(r*I, I > 0, 0)",
    "jump": "cases(r*I, I < c, 0)",
    "jump at zero": "cases(r, I > 0, 0)",
    "infinite slope": "r*sqrt(I)",
}
# What S gains, and what each class loses per head.
DEMOGRAPHIES = {
    "": ("L", "mu"),
    "deaths that may be zero": ("L", "mu"),
    "births equal to deaths": ("b*{N}", "mu"),
    "closed population": ("0", "0"),
    "growing total": ("L + b*{N}", "mu"),
    "logistic births": ("b*S*(1 - S/K)", "mu"),
    "jump in recruitment": ("cases(L, S < K, 2*L)", "mu"),
    "proportions": ("mu", "mu"),
}


@dataclass
class Awkward:
    features: list[str] = field(default_factory=list)
    equations: dict[str, str] = field(default_factory=dict)
    infected: list[str] = field(default_factory=list)
    assume: list[str] = field(default_factory=list)
    given: list[str] = field(default_factory=list)  # of every claim
    may_be_zero: list[str] = field(default_factory=list)

    def move(self, source, target, flow):
        for state, sign in ((source, "-"), (target, "+")):
            if state:
                self.equations[state] += f" {sign} {flow}"

    def table(self):
        texts = [*self.equations.values(), *self.assume, *self.given]
        names = dict.fromkeys(name for text in texts for name in NAME.findall(text))
        parameters = [name for name in names if name not in self.equations and name not in OPERATORS]
        keys = ("equations", "infected", "assume", "may_be_zero")
        return {"parameters": parameters} | {key: getattr(self, key) for key in keys if getattr(self, key)}


def generated(seed):
    """One to three awkward features, in a model of two to four states. A seed below 0 gives a near miss."""
    if seed < 0:
        return near_miss(Awkward(), seed)
    rng = Random(f"model {seed}")
    kinds = [
        "demography",
        "demography",
        "incidence",
        "removal",
        "removal",
        "shares",
        "vaccination",
        "import",
        "vertical",
    ]
    chosen = set(rng.sample(kinds, rng.choice([1, 2, 2, 3])))
    demography, incidence = (
        rng.choice(list(table)[1:]) if kind in chosen else ""
        for kind, table in (("demography", DEMOGRAPHIES), ("incidence", INCIDENCES))
    )
    removal = rng.choice(list(REMOVALS)) if "removal" in chosen else ""
    states = ["S", "I", *["A"] * ("shares" in chosen), *["V"] * ("vaccination" in chosen)]
    states += [rng.choice("ER")] * (len(states) < 4 and rng.random() < (0.5 if len(states) == 2 else 0.15))
    model = Awkward([one for one in (demography, incidence, removal) if one])
    model.infected = [x for x in states if x in "EIA"]
    total = f"({' + '.join(states)})"
    births, deaths = DEMOGRAPHIES[demography]
    model.equations = {x: f"{births.format(N=total) if x == 'S' else 0} - {deaths}*{x}" for x in states}
    infection = INCIDENCES[incidence].format(J="(I + A)" if "A" in states else "I", N=total)
    _infect(model, infection, rng)
    recovered = "R" if "R" in states else "S" if demography == "closed population" or rng.random() < 0.5 else None
    constant = demography in ("births equal to deaths", "closed population", "proportions")
    for flow in ["gamma*I", REMOVALS[removal]] if removal else ["gamma*I"]:
        model.move("I", recovered or ("S" if constant else None), flow)
    if "A" in states:
        model.move("A", recovered or "S", "delta*A")
    if "R" in states and (demography == "closed population" or rng.random() < 0.4):
        model.move("R", "S", "w*R")
    _demography(model, demography, total, rng)
    _inflows(model, chosen, constant, rng)
    return model


def _infect(model, infection, rng):
    first = "E" if "E" in model.equations else "I"
    if "A" in model.equations:
        model.move("S", None, infection)
        model.move(None, first, f"p*{infection}")
        model.move(None, "A", f"q*{infection}")
        rng.choice([model.assume, model.given]).append("p + q = 1")
        model.may_be_zero += ["q"] * (rng.random() < 0.4)
        model.features += ["shares that add up to 1", *["class that empties"] * ("q" in model.may_be_zero)]
    else:
        model.move("S", first, infection)
    if first == "E":
        model.move("E", "I", "sigma*E")


def _demography(model, demography, total, rng):
    if demography == "deaths that may be zero":
        model.may_be_zero.append("mu")
    if demography == "births equal to deaths":
        model.assume.append("b = mu")
    if demography in ("births equal to deaths", "closed population"):
        model.assume.append(f"{total} = K")
    if demography == "proportions":
        model.assume.append(f"{total} = 1")
        model.move("I", None, "alpha*I")
        for x in model.equations:
            model.move(None, x, f"alpha*I*{x}")


def _inflows(model, chosen, constant, rng):
    if "vaccination" in chosen:
        model.move("S", "V", "v*S")
        model.may_be_zero.append("v")
        model.given += ["v = 0"] * (rng.random() < 0.3)
        model.features.append("class that empties")
        if constant or rng.random() < 0.4:
            model.move("V", "S", "u*V")
    if "import" in chosen:
        model.move("S" if constant else None, "I", "m*S" if constant else "m")
        model.may_be_zero += ["m"] * (rng.random() < 0.4)
        model.features.append("no disease-free point")
    if "vertical" in chosen and not constant:
        model.move(None, "E" if "E" in model.equations else "I", "h*I")
        model.features.append("vertical transmission")


def rewritten(table, claims, rng):
    """The same model and claims with other names, in another order, in another unit of time, and with 1 - p for q."""
    table, claims = dict(table), list(claims)
    if "q" in table["parameters"]:
        bound = "p <= 1" if "q" in table.get("may_be_zero", ()) else "p < 1"
        table |= {key: [x for x in table.get(key, ()) if x != "q"] for key in ("parameters", "may_be_zero")}
        table, claims = (_changed(one, lambda text: bound if text == "p + q = 1" else text) for one in (table, claims))
        table = _renamed(table, {"q": "(1 - p)"})
    unit = rng.choice(["2", "1/3", "7"])
    table["equations"] = {
        x: f"{unit}*({rate})" for x, rate in rng.sample(list(table["equations"].items()), len(table["equations"]))
    }
    table |= {key: rng.sample(table[key], len(table[key])) for key in ("parameters", "infected")}
    names = dict(zip(table["equations"], rng.sample(["X", "Y", "Z", "U", "W"], len(table["equations"])), strict=True))
    names |= {x: f"k_{n}" for x, n in zip(table["parameters"], rng.sample(range(1, 99), 30), strict=False)}
    return _renamed(table, names), [
        claim | {key: _renamed(claim[key], names) for key in ("given", "iff", "of", "printed") if key in claim}
        for claim in claims
    ]


def _renamed(value, names):
    def rename(text):
        return NAME.sub(lambda name: names.get(name[0], name[0]), text)

    return _changed(value, rename)


def _changed(value, change):
    if isinstance(value, dict):
        return {change(key): _changed(one, change) for key, one in value.items()}
    return [_changed(one, change) for one in value] if isinstance(value, list) else change(value)
