"""Ordinary models, on which R0 is timed."""

Model = tuple[dict[str, str], list[str]]  # the equations, and the infected states
WARM_UP: Model = {"U": "p - q*U*W - r*U", "W": "q*U*W - (r + w)*W"}, ["W"]
MODELS: dict[str, Model] = {
    "saturated SEIR": (
        {
            "S": "Lambda - beta*S*I/(1 + alpha*I) - mu*S",
            "E": "beta*S*I/(1 + alpha*I) - (mu + sigma)*E",
            "I": "sigma*E - (mu + gamma + delta)*I - r*I/(1 + k*I)",
            "R": "gamma*I + r*I/(1 + k*I) - mu*R",
        },
        ["E", "I"],
    ),
    "host and vector": (
        {
            "S_h": "Lambda_h - a*b*S_h*I_v/(S_h + E_h + I_h + R_h) - mu_h*S_h",
            "E_h": "a*b*S_h*I_v/(S_h + E_h + I_h + R_h) - (mu_h + sigma_h)*E_h",
            "I_h": "sigma_h*E_h - (mu_h + gamma)*I_h",
            "R_h": "gamma*I_h - mu_h*R_h",
            "S_v": "Lambda_v - a*c*S_v*I_h/(S_h + E_h + I_h + R_h) - mu_v*S_v",
            "E_v": "a*c*S_v*I_h/(S_h + E_h + I_h + R_h) - (mu_v + sigma_v)*E_v",
            "I_v": "sigma_v*E_v - mu_v*I_v",
        },
        ["E_h", "I_h", "E_v", "I_v"],
    ),
    "two strains": (
        {
            "S": "Lambda - beta_1*S*I_1 - beta_2*S*I_2 - mu*S",
            "E_1": "beta_1*S*I_1 - (mu + sigma_1)*E_1",
            "I_1": "sigma_1*E_1 - (mu + gamma_1)*I_1",
            "E_2": "beta_2*S*I_2 - (mu + sigma_2)*E_2",
            "I_2": "sigma_2*E_2 - (mu + gamma_2)*I_2",
            "R": "gamma_1*I_1 + gamma_2*I_2 - mu*R",
        },
        ["E_1", "I_1", "E_2", "I_2"],
    ),
    "SIR": (
        {
            "S": "Lambda - beta*S*I - mu*S",
            "I": "beta*S*I - (mu + gamma)*I",
            "R": "gamma*I - mu*R",
        },
        ["I"],
    ),
    "SEIRS with standard incidence": (
        {
            "S": "Lambda - beta*S*I/(S + E + I + R) - mu*S + omega*R",
            "E": "beta*S*I/(S + E + I + R) - (mu + sigma)*E",
            "I": "sigma*E - (mu + gamma + delta)*I",
            "R": "gamma*I - (mu + omega)*R",
        },
        ["E", "I"],
    ),
    "cholera with a saturating reservoir": (
        {
            "S": "Lambda - beta*S*B/(K + B) - mu*S",
            "I": "beta*S*B/(K + B) - (mu + gamma)*I",
            "R": "gamma*I - mu*R",
            "B": "xi*I - delta*B",
        },
        ["I", "B"],
    ),
    "tuberculosis with relapse": (
        {
            "S": "Lambda - beta*S*I - mu*S",
            "L": "(1 - p)*beta*S*I - (mu + k)*L",
            "I": "p*beta*S*I + k*L + rho*T - (mu + d + r)*I",
            "T": "r*I - (mu + rho)*T",
        },
        ["L", "I", "T"],
    ),
    "vaccination with waning": (
        {
            "S": "Lambda - beta*S*I - (mu + nu)*S + omega*V",
            "V": "nu*S - epsilon*beta*V*I - (mu + omega)*V",
            "I": "beta*S*I + epsilon*beta*V*I - (mu + gamma)*I",
            "R": "gamma*I - mu*R",
        },
        ["I"],
    ),
    "virus within a host": (
        {
            "T": "s - d*T - beta*T*V",
            "I": "beta*T*V - delta*I",
            "V": "p*I - c*V",
        },
        ["I", "V"],
    ),
    "asymptomatic and quarantined": (
        {
            "S": "Lambda - beta*S*(I + eta*A) - mu*S",
            "E": "beta*S*(I + eta*A) - (mu + sigma)*E",
            "A": "(1 - p)*sigma*E - (mu + gamma_a)*A",
            "I": "p*sigma*E - (mu + gamma + q)*I",
            "Q": "q*I - (mu + theta)*Q",
            "R": "gamma_a*A + gamma*I + theta*Q - mu*R",
        },
        ["E", "A", "I", "Q"],
    ),
    "four stages": (
        {
            "S": "Lambda - (b_1*I_1 + b_2*I_2 + b_3*I_3 + b_4*I_4)*S - mu*S",
            "I_1": "(b_1*I_1 + b_2*I_2 + b_3*I_3 + b_4*I_4)*S - (g_1 + d_1)*I_1",
            "I_2": "g_1*I_1 - (g_2 + d_2)*I_2",
            "I_3": "g_2*I_2 - (g_3 + d_3)*I_3",
            "I_4": "g_3*I_3 - (g_4 + d_4)*I_4",
        },
        ["I_1", "I_2", "I_3", "I_4"],
    ),
}
