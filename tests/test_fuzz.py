"""No input makes a reader fail in any way but its own error. FUZZ=20000 pytest tests/test_fuzz.py runs for longer."""

import os
import random
import re
from collections.abc import Iterator
from pathlib import Path

import pytest
from papers.test_saved_files import CLEAN, MANUSCRIPT

from verify.drafting.loading import load
from verify.dynamics.analysis import Analysis
from verify.dynamics.model import UndeterminedError
from verify.notation.parser import parse
from verify.notation.printing import to_latex, to_plain
from verify.notation.tokens import FUNCTIONS
from verify.notation.tree import FormulaError
from verify.papers.files import InputError
from verify.papers.loading import read_paper
from verify.papers.schema import Claim, ModelTable
from verify.papers.scope import Scope

ROUNDS = int(os.environ.get("FUZZ", "150"))
SEED = int(os.environ.get("FUZZ_SEED", "0"))

ATOMS = [
    "S",
    "I",
    "mu",
    "beta_1",
    "0",
    "1",
    "2",
    "-1",
    "0.5",
    "1e3",
    "I_star",
    "R_0",
    "x",
    "[[S, 1], [0, I]]",
    "[mu, 1]",
]
SIGNS = [*"+-*/^_=<>()[]{}|,.'&$%!~#\"\\ \n\0−²₁βµ√≤½٣\u0301\u202e", "**", "<=", "\\\\", " and ", " or ", "9" * 30]
COMMANDS = r"""\frac \sqrt \left( \right) \left| \right. \mu \beta \dot \bar \hat \pm \times \ln \exp \max \partial \,
\operatorname \mathcal \text \begin{pmatrix} \end{pmatrix} \begin{cases} \end{cases} \begin{array}{cc} \end{array}
\frac{d}{dt} ^* ^{ _{ \le \infty \sum \over \prime (t) \tag{1} \label{a}""".split()  # noqa: SIM905
VALUES = ["1", "-1", "0", "true", "nan", "inf", '""', "[]", "[[]]", "{}", '["S", "S"]', '"S"', '"S > 1"', '"I^*"']
VALUES += ["1979-05-27", "[{}]", '{ S = "1/0" }', '{ "f(" = "1" }', '{ "f(x)" = "f(x)" }', '{ a = ["I"] }', '"sir"']
STRUCTURE = r"""\begin{align} \end{align} \begin{equation} \end{equation} \[ \] $$ \input{p} \input{/} \def\a{\a\a} \a
\newcommand{\b}[1]{#1#2} \b \def \let \newcommand \iffalse \fi \begin{theorem} \section{ \begin{tabular} \verb R_0= S'=
\dot{I}= E_0=(1,0) \beta=0.1 J= <!-- --> ``` --- %epiverify: <!--epiverify:infected=""".split()  # noqa: SIM905
SBML = """<?xml version="1.0"?><sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
<listOfCompartments><compartment id="c" size="1"/></listOfCompartments><listOfSpecies>
<species id="S" compartment="c" initialAmount="9"/><species id="I" compartment="c" initialAmount="1"/></listOfSpecies>
<listOfParameters><parameter id="b" value="2"/></listOfParameters><listOfReactions><reaction id="r">
<listOfReactants><speciesReference species="S"/></listOfReactants>
<listOfProducts><speciesReference species="I"/></listOfProducts><kineticLaw>
<math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>b</ci><ci>S</ci><ci>I</ci></apply></math>
</kineticLaw></reaction></listOfReactions></model></sbml>"""


def chances(rounds: int) -> Iterator[random.Random]:
    """One generator for each round, so that a longer run begins as the short one does."""
    return (random.Random(f"{SEED} {round}") for round in range(rounds))


def formula(chance: random.Random, depth: int = 3) -> str:
    """Well-formed, but with no regard for shapes, signs or domains."""
    if depth == 0 or chance.random() < 0.2:
        return chance.choice(ATOMS)
    parts = [formula(chance, depth - 1) for _ in range(chance.choice([1, 1, 2, 2, 3]))]
    if chance.random() < 0.5:
        return f"{chance.choice(sorted(FUNCTIONS))}({', '.join(parts)})"
    return f"({chance.choice(['+', '-', '*', '/', '^', '<', '=', ' and ', ',']).join(parts)})"


def mutated(chance: random.Random, text: str, pieces: list[str]) -> str:
    tokens = re.findall(r"\\?\w+|.", text, re.DOTALL)
    for _ in range(chance.randint(1, 3)):
        at, other = chance.randrange(len(tokens) + 1), chance.randrange(len(tokens) + 1)
        new = chance.choice([[], [chance.choice(pieces)], [chance.choice(pieces)], tokens[other : other + 3]])
        tokens[at : at + chance.choice([0, 0, 1, 3])] = new
    return "".join(tokens)


def survives(read: object, text: object, *errors: type[Exception]) -> bool:
    """Whether the text was read. A refusal must have a message."""
    assert callable(read)
    try:
        read(text)
    except errors as error:
        assert str(error)
        return False
    except Exception as error:
        raise AssertionError(f"{text!r} gave {error!r}") from error
    return True


def test_formulas() -> None:
    model = read_paper(CLEAN).models["sir"]
    seeds = [
        r"\frac{\beta_1 S^* I}{1 + \sqrt{\mu}} e^{-\gamma}",
        r"\begin{pmatrix} \dot S & 0 \\ |I| & \ln S \end{pmatrix}",
    ]

    def read(text: str) -> None:
        scope = Scope(Scope(analysis=Analysis(model)), model.parameters, model.states)
        tree = parse(text, scope.vocabulary)
        assert to_latex(tree) is not None and to_plain(tree)
        scope.read(text)

    outcomes = set()
    for chance in chances(3 * ROUNDS):
        for text in (
            formula(chance),
            mutated(chance, chance.choice([*seeds, formula(chance)]), SIGNS + COMMANDS),
            " ".join(chance.choices(ATOMS + SIGNS + COMMANDS, k=chance.randint(1, 6))),
        ):
            outcomes.add(survives(read, text, FormulaError, UndeterminedError))
    assert outcomes == {True, False}


def test_paper_files() -> None:
    outcomes = set()
    for chance in chances(ROUNDS):
        table, keys = chance.choice([("[models.sir]", ModelTable.model_fields), ("[[claims]]", Claim.model_fields)])
        key, value = chance.choice(list(keys)), chance.choice([*VALUES, f'"{formula(chance)}"'])
        for text in (
            mutated(chance, CLEAN, SIGNS + VALUES),
            re.sub(f"(?m)^{key} = .*", "", CLEAN, count=1).replace(table, f"{table}\n{key} = {value}", 1),
            CLEAN.replace(chance.choice(['"beta_1*S*I - (mu + gamma)*I"', "0.3"]), f'"{formula(chance)}"'),
        ):
            outcomes.add(survives(read_paper, text, InputError))
    assert outcomes == {True, False}


@pytest.mark.parametrize("name", ["p.tex", "p.md", "p.xml"])
def test_manuscripts_and_sbml(tmp_path: Path, name: str) -> None:
    def read(data: bytes) -> None:
        (tmp_path / name).write_bytes(data)
        load(tmp_path / name)

    outcomes = set()
    for chance in chances(ROUNDS // 3):
        text = mutated(chance, SBML if name == "p.xml" else MANUSCRIPT, SIGNS + COMMANDS + STRUCTURE)
        data = text.encode(chance.choice(["utf-8"] * 5 + ["utf-16"]))
        outcomes.add(survives(read, data[: chance.choice([None, None, None, chance.randrange(len(data))])], InputError))
    assert False in outcomes and (True in outcomes or name == "p.xml")
