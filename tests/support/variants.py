"""Models on which a hypothesis of some theorem fails, with what is true of them.

A claim is (truth, kind, printed, further keys). A truth in lower case may stay undecided; one in capitals may not.
"""

T, F, t, f = "TRUE", "FALSE", "true", "false"
FREE, ENDEMIC = {"at": "disease-free"}, {"at": "endemic"}
LOCAL, GLOBAL = "locally stable", "globally stable"


def given(*texts, **keys):
    return {"given": list(texts), **keys}


def model(parameters, infected, equations, claims, scenarios=None, **keys):
    table = {"parameters": parameters.split(), "infected": infected.split(), "equations": equations, **keys}
    return table, claims, {"scenarios": scenarios or {}}


def sir(more, claims, removal="0", incidence="beta*S*I", births="A", scenarios=None, **keys):
    equations = {"S": f"{births} - {incidence} - mu*S", "I": f"{incidence} - (mu + gamma)*I - {removal}"}
    return model(f"A beta mu gamma {more}", "I", equations, claims, scenarios, **keys)


SHARES = {
    "S": "-beta*S*(I + A) + gamma*I + delta*A",
    "I": "p*beta*S*(I + A) - gamma*I",
    "A": "q*beta*S*(I + A) - delta*A",
}
SHARE_R0 = "beta*N*(p/gamma + q/delta)"
PROPORTIONS = {
    "s": "b - b*s - beta*s*i + w*r + alpha*s*i",
    "i": "beta*s*i - (b + gamma + alpha)*i + alpha*i^2",
    "r": "gamma*i - (b + w)*r + alpha*i*r",
}
VERTICAL = {"S": "L - beta*S*I - d*S", "E": "beta*S*I + v*I - (d + k)*E", "I": "k*E - (d + g)*I"}
OWN_R0 = "beta*L*k/(d*((d + k)*(d + g) - v*k))"

VARIANTS = {
    "shares in given": model(
        "beta p q gamma delta N", "I A", SHARES,
        [
            (T, "stability", GLOBAL, FREE | given("p + q = 1", f"{SHARE_R0} < 1")),
            (T, "existence", "none", given("p + q = 1", f"{SHARE_R0} < 1")),
            (T, "existence", "exactly one", given(f"{SHARE_R0} > 1", scenario="x")),
            (T, "stability", LOCAL, FREE | given(f"{SHARE_R0} < 1", scenario="x")),
            (t, "existence", "at least one", given("q = 1 - p", iff=[f"{SHARE_R0} > 1"])),
        ],
        {"x": {"p": "0.3", "q": "0.7"}}, disease_free={"S": "N"},
    ),
    "a split rate": model(
        "beta a b k gamma N", "I A",
        {"S": "-beta*S*(I + A) + k*(I + A)", "I": "a*S*(I + A) - gamma*I", "A": "b*S*(I + A) - gamma*A"},
        [(T, "existence", "none", given("beta*N < gamma")), (t, "existence", "exactly one", given("beta*N > gamma"))],
        assume=["a + b = beta", "k = gamma"], disease_free={"S": "N"},
    ),
    "the least of two rates": sir("a b", [(f, "r0", "beta*A/(mu*(mu + gamma + a))", {})], "min(a*I, b*I)"),
    "proportions in given": model(
        "b beta gamma alpha w", "i", PROPORTIONS,
        [
            (T, "stability", LOCAL, ENDEMIC | given("s + i + r = 1", scenario="x")),
            (F, "stability", "unstable", ENDEMIC | given("s + i + r = 1", scenario="x")),
            (T, "stability", LOCAL, ENDEMIC | given("s_star + i_star + r_star = 1", scenario="x")),
            (T, "stability", LOCAL, ENDEMIC | given("r = 1 - s - i", scenario="x")),
            (T, "existence", "exactly one", given("s + i + r = 1", scenario="x")),
        ],
        {"x": {"b": "1", "beta": "30", "gamma": "1", "alpha": "8", "w": "1"}},
    ),
    "births equal deaths in given": model(
        "b d beta gamma", "I", {"S": "b*(S + I) - beta*S*I - d*S + gamma*I", "I": "beta*S*I - (d + gamma)*I"},
        [
            (f, "r0", "0", given("b = d")),
            (f, "value", "0", {"of": "R_0", "scenario": "x"}),
            (f, "stability", LOCAL, FREE | given("b = d")),
            (f, "equilibrium", "(0, 0)", FREE | {"scenario": "x"}),
            (f, "relation", "R_0 < 1", given("b <= d", "b >= d")),
            (f, "relation", "R_0 < 1", {"scenario": "x"}),
        ],
        {"x": {"b": "1", "d": "1", "beta": "2", "gamma": "1"}},
    ),
    "births equal deaths, with a size": model(
        "b d beta gamma N", "I", {"S": "b*(S + I) - beta*S*I - d*S + gamma*I", "I": "beta*S*I - (d + gamma)*I"},
        [
            (T, "r0", "beta*N/(d + gamma)", {}),
            (T, "stability", GLOBAL, FREE | given("R_0 <= 1")),
            (T, "existence", "exactly one", given("R_0 > 1")),
            (T, "stability", GLOBAL, ENDEMIC),
            (T, "equilibrium", "((d + gamma)/beta, N - (b + gamma)/beta)", ENDEMIC),
        ],
        assume=["b = d"], disease_free={"S": "N"},
    ),
    "a population that dies out": model(
        "r d K beta gamma", "I", {"S": "r*S*(1 - S/K) - d*S - beta*S*I", "I": "beta*S*I - gamma*I"},
        [
            (F, "stability", "unstable", FREE | given("r < d")),
            (T, "equilibrium", "(0, 0)", FREE | given("r < d")),
            (T, "stability", LOCAL, FREE | given("r < d")),
            (F, "existence", "at least one", given("beta*K > gamma")),
        ],
    ),
    "vectors that die out": model(
        "L a b c m f K u", "I Y",
        {"S": "L - a*S*Y - b*S*I - m*S", "I": "a*S*Y + b*S*I - m*I", "X": "f*X*(1 - X/K) - c*X*I - u*X",
         "Y": "c*X*I - u*Y"},
        [(t, "existence", "at least one", given("f < u", "b*L > m^2")), (F, "existence", "none", given("f < u"))],
    ),
    "a difference of rates": model(
        "A a z mu gamma", "I", {"S": "A - (z - a)*S*I - mu*S", "I": "(z - a)*S*I - (mu + gamma)*I"},
        [(T, "r0", "(z - a)*A/(mu*(mu + gamma))", {}), (T, "r0", "(z - a)*A/(mu*(mu + gamma))", given("z > a"))],
    ),
    "the other difference of rates": model(
        "A a z mu gamma", "I", {"S": "A - (a - z)*S*I - mu*S", "I": "(a - z)*S*I - (mu + gamma)*I"},
        [(T, "r0", "(a - z)*A/(mu*(mu + gamma))", {})],
    ),
    "growth": model(
        "A b mu beta gamma", "I",
        {"S": "A + b*(S + I) - beta*S*I/(S + I) - mu*S + gamma*I", "I": "beta*S*I/(S + I) - (mu + gamma)*I"},
        [
            (f, "existence", "at least one", given("beta > mu + gamma")),
            (T, "existence", "exactly one", given("beta > mu + gamma", "b < mu")),
            (f, "existence", "at least one", given("beta > mu + gamma", "b <= mu")),
            (f, "existence", "at least one", given("beta > mu + gamma", "b = mu")),
            (f, "existence", "at least one", {"iff": ["beta > mu + gamma"]}),
        ],
    ),
    "no deaths": model(
        "A mu beta gamma", "I", {"S": "A - mu*S - beta*S*I", "I": "beta*S*I - (mu + gamma)*I", "R": "gamma*I - mu*R"},
        [
            (T, "existence", "exactly one", given("R_0 > 1")),
            (f, "existence", "at least one", given("beta*A > mu*(mu + gamma)")),
            (f, "invariant", ["S + I + R <= A/mu + 1", "R <= 5"], {}),
        ],
        may_be_zero=["mu"],
    ),
    "a half-saturation that may be zero": sir(
        "a r", [(f, "existence", "at least one", given("beta*A*a > mu*((mu + gamma)*a + r) - 1/1000")),
                (f, "invariant", ["I > 0"], {})],
        "r*I/(a + I)", may_be_zero=["a"],
    ),
    "a case for no infection": sir(
        "r",
        [
            (T, "r0", "beta*A/(mu*(mu + gamma + r))", {}),
            (F, "stability", "unstable", FREE | given("beta*A > mu*(mu + gamma)")),
            (T, "stability", LOCAL, FREE | given("beta*A < mu*(mu + gamma + r)")),
            (T, "invariant", ["I > 0"], {}),
        ],
        "cases(r*I, I > 0, 0)",
    ),
    "a border through the disease-free point": sir(
        "r",
        [(f, "stability", "unstable", FREE | given("beta*A > mu*(mu + gamma)")),
         (f, "r0", "beta*A/(mu*(mu + gamma))", {})],
        "cases(0, S >= A/mu, r*I)",
    ),
    "a kink at the disease-free point": sir(
        "r", [(f, "bifurcation", "forward", {})], incidence="beta*S*I*(1 + r*max(0, A/mu - S))"
    ),
    "a kink in the plane": sir(
        "r c",
        [(T, "stability", LOCAL, ENDEMIC | given("I_star < c")), (T, "dulac", "no closed orbit", {"of": "1/I"})],
        "r*max(0, I - c)",
    ),
    "a jump in the incidence": sir(
        "c",
        [(f, "stability", GLOBAL, ENDEMIC), (f, "existence", "exactly one", given("R_0 > 1")),
         (f, "stability", GLOBAL, FREE | given("R_0 < 1"))],
        incidence="cases(beta, I < c, 5*beta)*S*I",
    ),
    "a jump downwards": sir(
        "c", [(f, "existence", "at least one", given("R_0 > 1"))], incidence="cases(beta, I < c, beta/5)*S*I"
    ),
    "a treatment that breaks down": model(
        "L mu beta sigma r c", "E I",
        {"S": "L - mu*S - beta*S*I", "E": "beta*S*I - (mu + sigma)*E", "I": "sigma*E - mu*I - cases(r*I, I < c, 0)"},
        [(F, "existence", "none", given("I_star > c")),
         (F, "equilibrium", "mu/beta", ENDEMIC | given("I > c", of="S"))],
    ),
    "a jump at the wall": model(
        "a c", "I", {"I": "cases(-a*I, I < c, a*I)"},
        [(t, "invariant", ["I < c"], {}), (F, "invariant", ["I <= c"], {})]
    ),
    "an overflow ward": model(
        "A beta mu r c", "I",
        {"S": "A - beta*S*I - mu*S", "I": "beta*S*I - mu*I - r*max(0, I - c)", "H": "r*max(0, I - c) - mu*H"},
        [
            (t, "existence", "at least one", given("R_0 > 1")),
            (f, "existence", "none", given("A < c*mu")),
            (T, "existence", "none", given("R_0 < 1")),
            (f, "stability", "unstable", ENDEMIC | given("A < c*mu")),
        ],
    ),
    "a multiplier with a pole": model(
        "a b", "I", {"S": "a*S - S*I", "I": "S*I - b*I"},
        [
            (f, "dulac", "no closed orbit", {"of": "1/(S*I*(S*I - b*I)) "}),
            (f, "dulac", "no closed orbit", {"of": "(S - b)/(S*I*(I - a))"}),
        ],
    ),
    "a powered removal": sir(
        "r p",
        [(f, "invariant", ["I > 0"], {}), (T, "invariant", ["I > 0"], given("p >= 1")),
         (T, "invariant", ["S + I <= A/mu"], {}), (T, "invariant", ["S > 0"], {})],
        "r*I^p",
    ),
    "infection from nothing": sir("", [(f, "invariant", ["I <= 0"], {})], incidence="beta*S*sqrt(I)"),
    "standard incidence": model(
        "A beta mu r", "I", {"S": "A - beta*S*I/(S + I) - mu*S", "I": "beta*S*I/(S + I) - mu*I"},
        [(T, "invariant", ["S > 0", "I > 0"], {})],
    ),
    "harvest by share": model(
        "beta r", "I", {"S": "-beta*S*I - r*S/(S + I)", "I": "beta*S*I - r*I/(S + I)"},
        [(f, "invariant", ["S > 0", "I > 0"], {})],
    ),
    "a share that may be whole": model(
        "L beta p mu gamma", "I A",
        {"S": "L - beta*S*(I + A) - mu*S", "I": "p*beta*S*(I + A) - gamma*I", "A": "(1 - p)*beta*S*(I + A) - mu*A"},
        [
            (T, "existence", "exactly one", given("R_0 > 1")),
            (F, "existence", "none", given("p = 1")),
            (F, "stability", "unstable", ENDEMIC | given("p = 1")),
            (T, "stability", LOCAL, ENDEMIC | given("p = 1")),
            (F, "equilibrium", "gamma/beta + 1", ENDEMIC | given("p = 1", of="S")),
            (T, "equilibrium", "0", ENDEMIC | given("p = 1", of="A")),
            (F, "existence", "none", given("p >= 1")),
            (F, "stability", "unstable", ENDEMIC | given("p >= 1")),
        ],
        assume=["p <= 1"],
    ),
    "a class that only empties": model(
        "L beta mu gamma w e", "I",
        {"S": "L + w*V - beta*S*I - mu*S", "V": "-(w + mu)*V - e*beta*V*I", "I": "beta*(S + e*V)*I - (mu + gamma)*I"},
        [
            (T, "existence", "exactly one", given("R_0 > 1")),
            (F, "existence", "none", {}),
            (T, "stability", GLOBAL, ENDEMIC),
            (T, "equilibrium", "((mu + gamma)/beta, 0, L/(mu + gamma) - mu/beta)", ENDEMIC),
            (F, "relation", "S_star = mu/beta", {}),
            (T, "relation", "V_star = 0", {}),
            (T, "existence", "at least one", {"iff": ["R_0 > 1"]}),
            (F, "existence", "none", {"iff": ["R_0 <= 2"]}),
            (T, "relation", "diff(I_star, beta) > 0", {}),
            (T, "polynomial", "beta*(mu + gamma)*I_star + mu*(mu + gamma) - beta*L = 0", {"of": "I"}),
        ],
    ),
    "two doses, none given": model(
        "L beta mu v a w", "I",
        {"S": "L - beta*S*I - (mu + v)*S", "V": "v*S + w*W - (a + mu)*V", "W": "a*V - (w + mu)*W",
         "I": "beta*S*I - mu*I"},
        [(T, "existence", "exactly one", given("R_0 > 1")), (F, "existence", "none", {"scenario": "x"}),
         (F, "existence", "none", given("v <= 0"))],
        {"x": {"v": "0"}}, may_be_zero=["v"],
    ),
    "no susceptible is left": model(
        "beta N", "I", {"S": "-beta*S*I", "I": "beta*S*I"},
        [(F, "existence", "none", {}), (T, "equilibrium", "(0, N)", ENDEMIC), (t, "existence", "exactly one", {})],
        disease_free={"S": "N"},
    ),
    "the paper's own R_0": model(
        "L beta d v k g", "E I", VERTICAL,
        [
            (T, "r0", OWN_R0, {"defines": "R_v"}),
            (T, "stability", LOCAL, FREE | given("R_v < 1")),
            (T, "existence", "none", given("R_v < 1")),
            (t, "stability", LOCAL, FREE | {"iff": ["R_v < 1"]}),
            (t, "relation", "diff(R_v, beta) > 0", {}),
            (F, "stability", LOCAL, FREE | given("R_v < 2")),
        ],
    ),
    "R_0 as shorthand": model(
        "L beta d v k g", "E I", VERTICAL, [(T, "stability", LOCAL, FREE | given("R_0 < 1"))], define={"R_0": OWN_R0}
    ),
    "the derived R_0": model(
        "L beta d v k g", "E I", VERTICAL,
        [(T, "relation", "diff(R_0, beta) > 0", {}), (t, "stability", "unstable", FREE | {"iff": ["R_0 > 1"]})],
    ),
    "signs and powers": sir(
        "p n",
        [
            (F, "relation", "(1 - p)^n >= 0", {}),
            (f, "relation", "(100 - p)^(2*n) >= 0", {}),
            (T, "relation", "(1 - p)^n > 0", given("p < 1")),
            (T, "relation", "diff((1 - p)^n, p) = -n*(1 - p)^(n - 1)", {}),
            (f, "relation", "sqrt((100 - p)^2) = 100 - p", {}),
            (f, "relation", "((100 - p)^2)^n = (100 - p)^(2*n)", {}),
            (F, "relation", ["$p = p \\pm n - n$", "$p = p \\pm n + n$"], {}),
            (T, "relation", "log(1 + mu) < mu", given("mu = 2^(-200)")),
            (F, "relation", "(1 + mu)^(1/3) > 1 + mu/3", given("mu = 2^(-100)")),
            (F, "eigenvalues", "$-\\mu \\pm 0 \\gamma - \\gamma \\pm \\gamma$", FREE),
        ],
    ),
    "functions and rates": sir(
        "",
        [
            (t, "relation", "$R_0(\\beta) = \\frac{\\beta A}{\\mu (\\mu + \\gamma)}$", {}),
            (t, "equilibrium", "$\\frac{\\mu + \\gamma}{\\beta(I^*)}$", ENDEMIC | {"of": "S"}),
            (T, "derivative", "$A - \\beta (S)(I) - \\mu(S)$", {"of": "S"}),
            (f, "derivative", "0", {"of": "x", "variables": ["x"]}),
            (f, "relation", "diff(x, beta) = 0", {"variables": ["x"]}),
            (f, "relation", "diff(S, x) = 0", {"variables": ["x"]}),
            (T, "derivative", "x*(beta*S - mu - gamma)*I", {"of": "x*I", "variables": ["x"]}),
            (T, "relation", "dot(exp(mu*t)*I) = exp(mu*t)*(beta*S - gamma)*I", {"variables": ["t"]}),
        ],
    ),
    "the slope of a function": sir(
        "r",
        [(f, "relation", "$T'(0) = 0$", {}), (t, "relation", "$T'(I) = r$", {})], "T(I)", define={"T(I)": "r*I"},
    ),
    "an enclosed root and two splits": model(
        "L beta d v k g", "E I", VERTICAL | {"E": "beta*exp(-v)*S*I + v*I - (d + k)*E"},
        [(F, "r0", "5*beta", given("exp(-v) = 1/2", scenario="x"))],
        {"x": dict.fromkeys(["L", "beta", "d", "k", "g"], "1")},
    ),
    "an enclosed root": model(
        "A mu beta gamma tau", "I", {"S": "A - mu*S - beta*S*I", "I": "beta*exp(-mu*tau)*S*I - (mu + gamma)*I"},
        [
            (F, "stability", LOCAL, FREE | given("R_0 = 2", scenario="x")),
            (F, "r0", "beta*A/(mu*(mu + gamma))", given("exp(-mu*tau) = 1/2", scenario="x")),
            (f, "existence", "none", given("R_0 = 2", scenario="x")),
            (t, "existence", "at least one", {"scenario": "x", "iff": ["R_0 > 1"], "given": ["R_0 = 2"]}),
            (f, "invariant", ["S + I <= A/mu - 1"], given("R_0 = 2", scenario="x")),
        ],
        {"x": {"A": "1", "mu": "0.1", "beta": "0.5", "gamma": "0.9"}},
    ),
}  # fmt: skip
