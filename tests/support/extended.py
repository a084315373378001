"""Models beyond ordinary equations, each with claims and their verdicts."""

RIGHT, WRONG, OPEN = "confirmed", "refuted", "undecided"
FREE, ENDEMIC = "disease-free", "endemic"


def claim(verdict, kind, printed, **keys):
    return verdict, {"kind": kind, "printed": printed, **keys}


def model(parameters, infected, equations, **keys):
    return {"parameters": parameters.split(), "infected": infected.split(), "equations": equations, **keys}


FRACTIONAL = model("L b m g a", "I", {"S": "L^a - b^a*S*I - m^a*S", "I": "b^a*S*I - (g^a + m^a)*I"}, order="a")
WILDLIFE = model(
    "r K b s k d",
    "E I",
    {"S": "r*S*(1 - S/K) - b*S*I", "E": "b*S*I - k*E", "I": "s*E - d*I"},
    define={"r_c": "R_0*(k*d*(R_0 - 1)/(k + d) - (k + d))"},
)
CRITICAL = {"at": ENDEMIC, "given": ["r = r_c"]}
CONTROL = model(
    "P b m g A C u",
    "I",
    {"S": "P - (1 - u(t))*b*S*I/N - m*S", "I": "(1 - u)*b*S*I/N - (g + m)*I", "R": "g*I - m*R"},
    define={"N": "S + I + R"},
    controls=["u"],
    cost="A*I + C*u^2/2",
    adjoints={"S": "p_1", "I": "p_2", "R": "p_3"},
)
DELAY = model(
    "r K beta mu c tau",
    "I",
    {"S": "r*S*(1 - S/K) - beta*S*I", "I": r"$\beta e^{-\mu\tau}S(t-\tau)I(t-\tau) - cI(t)$"},
)
QUASI = r"$\lambda^2 + (c + r/R_0)\lambda + \frac{cr}{R_0} + (-c\lambda + cr(1 - \frac{%d}{R_0}))e^{-\lambda\tau} = 0$"
NOISE = model(
    "L b m s_1 s_2", "I", {"S": "L - b*S*I - m*S", "I": "b*S*I - m*I"}, noise=[{"S": "s_1*S"}, {"I": "s_2*I"}]
)
GROUPS = model(
    "L_i b_ij m_i",
    "I_i",
    {"S_i": r"$L_i - \sum_{j=1}^{n} b_{ij} S_i I_j - m_i S_i$", "I_i": "sum(b_ij*S_i*I_j, j) - m_i*I_i"},
    indices={"i": "1..n", "j": "1..n"},
)
STAGES = model(
    "L b m g_i",
    "I_i",
    {"S": "L - b*S*sum(I_i, i) - m*S", "I_1": "b*S*sum(I_i, i) - g_1*I_1", "I_i": "$g_{i-1} I_{i-1} - g_i I_i$"},
    indices={"i": "1..3"},
)
GENERAL = model("L m g", "I", {"S": "L - f(S, I) - m*S", "I": "f(S, I) - (m + g)*I"}, functions=["f(S, I)"])
CLOSED = model(
    "b g", "I", {"S": "-b*S*I", "I": "b*S*I - g*I", "R": "g*I"}, define={"S_0": "initial(S)", "I_0": "initial(I)"}
)
VITAL = model("L b m d", "I", {"S": "L - b*S*I - m*S", "I": "b*S*I - (m + d)*I"}, define={"N": "S + I"})
TREATED = model("b g r a", "I", {"I": "b*(1 - I)*I - g*I - r*I/(1 + a*I)"})
TWO = ["R_0 < 1", "a*(b - g) > b", "(a*(b - g) - b)^2 > 4*a*b*(g + r - b)"]
CUBIC = model(
    "a b c",
    "X Y Z",
    {"X": "a*X + Y - X", "Y": "b*Y + Z - Y", "Z": "X + c*Z - Z"},
    new_infections={"X": "a*X + Y", "Y": "b*Y + Z", "Z": "X + c*Z"},
)

CASES = {
    "fractional": (FRACTIONAL, [
        claim(RIGHT, "r0", "b^a*L^a/(m^a*(g^a + m^a))"),
        claim(WRONG, "equilibrium", "m*(R_0 - 1)/b^a", at=ENDEMIC, of="I"),
        claim(RIGHT, "stability", "locally stable", at=FREE, iff=["R_0 < 1"]),
        claim(RIGHT, "stability", "unstable", at=FREE, given=["R_0 > 1"]),
        claim(RIGHT, "stability", "locally stable", at=ENDEMIC),
        claim(WRONG, "stability", "locally stable", at=FREE, given=["R_0 > 1", "a < 2/3"]),
        claim(WRONG, "stability", "unstable", at=ENDEMIC),
        claim(OPEN, "stability", "globally stable", at=ENDEMIC),
        claim(RIGHT, "existence", "exactly one", given=["R_0 > 1"]),
        claim(RIGHT, "invariant", "S + I <= L^a/m^a"),
        claim(RIGHT, "derivative", "L^a - m^a*(S + I) - g^a*I", of="S + I"),
        claim(RIGHT, "derivative", "2*I*I'", of="I^2", compare="<="),
        claim(OPEN, "derivative", "2*I*I'", of="I^2"),
    ]),
    "another operator": (FRACTIONAL | {"operator": "Atangana-Baleanu"}, [
        claim(RIGHT, "r0", "b^a*L^a/(m^a*(g^a + m^a))"),
        claim(OPEN, "stability", "locally stable", at=FREE, given=["R_0 > 1"]),
        claim(WRONG, "stability", "locally stable", at=FREE, given=["R_0 > 1", "a = 1"]),
    ]),
    "an oscillation of order 1": (WILDLIFE | {"parameters": [*WILDLIFE["parameters"], "a"], "order": "a"}, [
        claim(RIGHT, "stability", "locally stable", at=ENDEMIC, given=["a < 2/3"]),
        claim(WRONG, "stability", "locally stable", at=ENDEMIC, given=["a < 1"]),
    ]),
    "control": (CONTROL, [
        claim(RIGHT, "formula", "A*I + C*u^2/2 + p_1*S' + p_2*I' + p_3*R'", of="hamiltonian()"),
        claim(RIGHT, "derivative", "(p_1 - p_2)*(1 - u)*b*I*(I + R)/N^2 + m*p_1", of="p_1"),
        claim(WRONG, "derivative", "m*p_3", of="p_3"),
        claim(RIGHT, "formula", "min(1, max(0, (p_2 - p_1)*b*S^* * I^*/(C*N^*)))", of="max(0, min(1, optimal(u)))"),
        claim(WRONG, "formula", "min(1, max(0, (p_1 - p_2)*b*S*I/(C*N)))", of="max(0, min(1, optimal(u)))"),
        claim(RIGHT, "r0", "(1 - u)*b/(g + m)"),
    ]),
    "delay": (DELAY, [
        claim(RIGHT, "r0", "beta*K*exp(-mu*tau)/c"),
        claim(WRONG, "equilibrium", "c/beta", at=ENDEMIC, of="S"),
        claim(RIGHT, "charpoly", r"$(\lambda + r)(\lambda + c - \beta K e^{-(\mu + \lambda)\tau})$", at=FREE),
        claim(OPEN, "charpoly", "(lambda + r)*(lambda + c - c*R_0)", at=FREE),
        claim(RIGHT, "charpoly", QUASI % 2, at=ENDEMIC),
        claim(WRONG, "charpoly", QUASI % 3, at=ENDEMIC),
        claim(RIGHT, "jacobian", "[[-r, -beta*K], [0, c*R_0*exp(-lambda*tau) - c]]", at=FREE),
        claim(RIGHT, "eigenvalues", "-r", at=FREE),
        claim(
            RIGHT, "formula", "w^4 + (r*w/R_0)^2 + (c*r/R_0)^2*(R_0 - 1)*(3 - R_0)", at=ENDEMIC, variables=["x", "w"],
            of="modulus(quasi(x, 0), x, w) - modulus(quasi(x, 1), x, w)",
        ),
        claim(RIGHT, "stability", "locally stable", at=FREE, given=["R_0 < 1"]),
        claim(RIGHT, "stability", "unstable", at=FREE, given=["R_0 > 1"]),
        claim(RIGHT, "stability", "locally stable", at=ENDEMIC, given=["R_0 <= 3"]),
        claim(WRONG, "stability", "locally stable", at=ENDEMIC),
        claim(RIGHT, "stability", "locally stable", at=ENDEMIC, given=["tau = 0"]),
        claim(RIGHT, "derivative", "beta*exp(-mu*tau)*S(t - tau)*I(t - tau) - c*I", of="I"),
        claim(WRONG, "derivative", "beta*exp(-mu*tau)*S*I - c*I", of="I"),
        claim(RIGHT, "invariant", "S <= K"),
    ]),
    "noise": (NOISE, [
        claim(RIGHT, "r0", "b*L/m^2"),
        claim(RIGHT, "formula", "b*S - m - s_2^2/2", of="ito(log(I))"),
        claim(WRONG, "formula", "L/S - b*I - m", of="ito(log(S))"),
        claim(RIGHT, "formula", "s_2", of="diffusion(log(I), 2)"),
        claim(OPEN, "stability", "unstable", at=FREE, given=["R_0 > 1"]),
        claim(RIGHT, "stability", "unstable", at=FREE, given=["R_0 > 1", "s_1 = 0", "s_2 = 0"]),
    ]),
    "any number of groups": (GROUPS, [
        claim(f"{OPEN} {OPEN}", "equilibrium", "L_i/m_i", at=FREE, of="S_i"),
        claim(f"{WRONG} {WRONG}", "equilibrium", r"$\frac{S_i^*}{m_i}\sum_j b_{ji} I_j^*$", at=ENDEMIC, of="I_i"),
        claim(WRONG, "derivative", "L_1 + L_2 - sum(m_i*(S_i + I_i), i)", of="sum(S_i + I_i, i)"),
    ]),
    "stages": (STAGES, [
        claim(RIGHT, "r0", r"$\frac{bL}{m}\sum_{i=1}^3 \frac{1}{g_i}$"),
        claim(f"{RIGHT} {RIGHT} {RIGHT}", "relation", "g_i*I_i^* = g_1*I_1^*"),
    ]),
    "a general incidence": (GENERAL, [
        claim(RIGHT, "r0", r"$\frac{1}{m + g}\frac{\partial f}{\partial I}(L/m, 0)$"),
        claim(RIGHT, "r0", r"$\frac{1}{m + g}\frac{\partial f(L/m, 0)}{\partial I}$"),
        claim(WRONG, "r0", "f_I(L/m, 0)/g"),
        claim(RIGHT, "jacobian", "[[-f_S - m, -f_I], [f_S, f_I - m - g]]"),
        claim(RIGHT, "equilibrium", "(L - (m + g)*I^*)/m", at=ENDEMIC, of="S"),
        claim(OPEN, "stability", "locally stable", at=ENDEMIC),
    ]),
    "infected immigrants": (VITAL | {"equations": VITAL["equations"] | {"I": "d + b*S*I - (m + d)*I"}}, [
        claim(WRONG, "equilibrium", "(L/m, 0)", at=FREE),
        claim(RIGHT, "equilibrium", "L/(m + b*I^*)", at=ENDEMIC, of="S"),
        claim(RIGHT, "existence", "exactly one"),
        claim(RIGHT, "stability", "locally stable", at=ENDEMIC),
    ]),
    "a Hopf point": (WILDLIFE, [
        claim(RIGHT, "relation", "r = r_c", at=ENDEMIC, iff=["hopf()"]),
        claim(RIGHT, "formula", "sqrt(k*d*(R_0 - 1) - (k + d)^2)", of="frequency()", **CRITICAL),
        claim(RIGHT, "relation", "crossing(r) < 0", **CRITICAL),
        claim(RIGHT, "bifurcation", "Hopf", of="r", **CRITICAL),
        claim(WRONG, "bifurcation", "Hopf", of="r", given=["r = 2*r_c"]),
    ]),
    "one outbreak": (CLOSED, [
        claim(RIGHT, "relation", "S + I - g/b*log(S) = S_0 + I_0 - g/b*log(S_0)"),
        claim(WRONG, "relation", "S + I - b/g*log(S) = S_0 + I_0 - b/g*log(S_0)"),
        claim(RIGHT, "relation", "log(S_0/final(S)) = b/g*(S_0 + I_0 - final(S))"),
        claim(WRONG, "relation", "log(S_0/final(S)) = b/g*(S_0 - final(S))"),
        claim(RIGHT, "relation", "final(R) = S_0 + I_0 - final(S)", given=["initial(R) = 0"]),
        claim(RIGHT, "formula", "S_0 + I_0 - g/b*(1 + log(b*S_0/g))", of="peak(I)"),
        claim(WRONG, "formula", "S_0 + I_0 - g/b*log(b*S_0/g)", of="peak(I)"),
    ]),
    "bounds and persistence": (VITAL, [
        claim(RIGHT, "relation", r"$N(t) \le N(0)e^{-mt} + \frac{L}{m}(1 - e^{-mt})$", variables=["t"]),
        claim(WRONG, "relation", r"$N(t) \le N(0)e^{-mt} + \frac{L}{2m}$", variables=["t"]),
        claim(WRONG, "relation", r"$N(t) \ge N(0)e^{-mt}$", variables=["t"]),
        claim(RIGHT, "relation", "N <= L/m", given=["initial(N) <= L/m"]),
        claim(RIGHT, "existence", "persistent", given=["R_0 > 1"]),
        claim(WRONG, "existence", "persistent"),
        claim(RIGHT, "stability", "stable without infection", at=FREE),
        claim(RIGHT, "formula", "b*I*(L/m - S)", of="shortfall()"),
        claim(RIGHT, "relation", "shortfall() >= 0", given=["N <= L/m"]),
        claim(RIGHT, "formula", "1 - x - b*L/m^2*x*y", of="x'/m", define={"x": "m*S/L", "y": "m*I/L"}),
        claim(RIGHT, "formula", r"$\ln^2 S + \log_e(I)$", of="log(S)^2 + log(I)"),
    ]),
    "two equilibria": (TREATED, [
        claim(RIGHT, "existence", "exactly two", given=TWO),
        claim(WRONG, "existence", "exactly two", given=TWO[:2]),
    ]),
    "the root of a cubic": (CUBIC, [
        claim(RIGHT, "formula", "(R_0 - b)*(R_0 - c)/(3*R_0^2 - 2*(a + b + c)*R_0 + a*b + a*c + b*c)",
              of="diff(R_0, a)"),
        claim(WRONG, "formula", "1/3", of="diff(R_0, a)"),
    ]),
}  # fmt: skip
