"""Generated models at the edge of what the global theorems cover: one more term may bring cycles or a second state."""

from random import Random

INCIDENCES = {
    "": "{beta}*{S}*{I}",
    "saturation": "{beta}*{S}*{I}/(1 + a*{I})",
    "saturation in the susceptibles": "{beta}*{S}*{I}/(1 + a*{S})",
    "mutual interference": "{beta}*{S}*{I}/(1 + a*{S} + c*{I})",
    "falling incidence": "{beta}*{S}*{I}/(1 + a*{I}^2)",
    "rising incidence": "{beta}*{S}*{I}*(1 + a*{I})",
}
GROWTH = {
    "": "L - mu*S",
    "logistic births": "r*S*(1 - S/K)",
    "logistic births with inflow": "L + r*S*(1 - S/K)",
    "crowding by the infected": "r*S*(1 - (S + I)/K)",
}
EXTRAS = ("leaky vaccine", "cure", "waning", "immune response", "second strain", "no disease-free point", "relapse")


def near_miss(model, seed):
    """Fills an empty `Awkward` with two to five states."""
    rng = Random(f"near miss {seed}")
    incidence, growth = (rng.choice(["", *table, ""]) for table in (INCIDENCES, GROWTH))
    extras = rng.sample(EXTRAS, rng.choice([0, 1, 1, 2]))
    model.features = [one for one in (incidence, growth, *extras) if one] or ["plain"]
    model.infected = ["E", "I"] if rng.random() < 0.5 else ["I"]
    model.equations = {"S": GROWTH[growth], **{x: "-gamma*I" if x == "I" else "-kappa*E" for x in model.infected}}
    first = model.infected[0]

    add = model.equations.setdefault
    model.move("S", first, INCIDENCES[incidence].format(beta="beta", S="S", I="I"))
    if first == "E":
        model.move("E", "I", "sigma*E")
    if "leaky vaccine" in extras:
        add("V", "-mu*V")
        model.move("S", "V", "nu*S")
        model.move("V", first, INCIDENCES[incidence].format(beta="e*beta", S="V", I="I"))
        if rng.random() < 0.5:
            model.move("V", "S", "u*V")
    if "cure" in extras:
        model.move(source := rng.choice(model.infected), "S", f"rho*{source}")
    if {"waning", "relapse"} & set(extras):
        add("R", "-mu*R")
        model.move("I", "R", "delta*I")
        model.move("R", "I" if "relapse" in extras else "S", "w*R")
        model.infected += ["R"] * ("relapse" in extras)
    if "immune response" in extras:
        add("Z", rng.choice(["k*I*Z - h*Z", "k*I - h*Z"]))
        model.move("I", None, "n*I*Z")
    if "second strain" in extras:
        add("J", "-m_J*J")
        model.move("S", "J", "beta_2*S*J/(1 + g*J)")
        model.infected.append("J")
    if "no disease-free point" in extras:
        model.move(None, rng.choice(model.infected), "m")
    return model
