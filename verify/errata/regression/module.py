"""The parts of a generated test file: its constants, its tests, and the points that they draw."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from sympy import Expr, Symbol

from verify.algebra.calculus import size
from verify.algebra.charts import charts
from verify.algebra.checker import Refuted
from verify.algebra.conditions import Region, mentioned
from verify.algebra.decide import Effort, find_point
from verify.algebra.ring import normal
from verify.claims.judging import FAULTS
from verify.errata.regression.code import Names, UntranslatableError, member, wrapped
from verify.errata.regression.scope import assignment

MAX_SIZE = 20_000  # parts of a formula, or characters of a statement


def comment(text: str) -> str:
    """On one line, and never an instruction to Python, to a formatter or to a linter."""
    return re.sub(
        r"(?i)(coding|noqa|fmt|ruff|type|isort)(?=\s*[:=]|$)|#", lambda m: f"{m[1]}." if m[1] else "no. ", text
    )[:300]


def declaration(name: str, code: str) -> str:
    return f"{name} = {code}" if "\n" in code else wrapped(assignment(name, code), 0)


def _tidy(value: Expr, region: Region) -> Expr:
    with suppress(*FAULTS):
        return min(value, normal(value, region), key=size)
    return value


class Module:
    def __init__(self) -> None:
        self.names = Names()
        self.constants: dict[str, str] = {}  # each one's code, and its identifier
        self.tests: dict[str, str] = {}

    def constant(self, stem: str, code: str) -> str:
        if code not in self.constants:
            self.constants[code] = self.names.new(
                f"{stem}_{1 + sum(name.startswith(stem) for name in self.constants.values())}"
            )
        return self.constants[code]

    def table(self, values: Mapping[Symbol, Expr], indent: str = "") -> str:
        """With an indent, each formula has a line of its own."""
        if any(size(value) > MAX_SIZE for value in values.values()):
            raise UntranslatableError("its formulas are too long to write out")
        entries = [f"{self.names.symbol(x)}: {self.names.pasted(value)}" for x, value in values.items()]
        if not indent or sum(map(len, entries)) < 70:
            return f"{{{', '.join(entries)}}}"
        return "\n".join(["{", *(member(entry, len(indent)) for entry in entries), "}"])

    def add(self, name: str, remark: str, write: Callable[[], Sequence[str]], drawn: bool = True) -> None:
        stem = "test_" + re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:80]
        identifier = next(
            one for one in (stem, *(f"{stem}_{k}" for k in range(2, len(self.tests) + 3))) if one not in self.tests
        )
        self.tests[identifier] = ""
        try:
            lines = list(write())
            if max(map(len, lines)) > MAX_SIZE:
                raise UntranslatableError("its formulas are too long to write out")
        except (UntranslatableError, RecursionError, ValueError, *FAULTS) as error:
            why = str(error) if isinstance(error, UntranslatableError) else "its formulas could not be written out"
            lines, drawn = [f'pytest.skip("{why}")'], False
        head = ["@repeatable", "@given(st.data())"] * drawn + [
            f"def {identifier}({'data' * drawn}):",
            f"    # {comment(remark)}".rstrip(),
        ]
        self.tests[identifier] = "\n".join([*head, *map(wrapped, lines)])

    def drawing(self, region: Region) -> str:
        """The statement that draws an allowed point."""
        found: list[str] = []
        for chart in sorted(charts(region), key=lambda chart: (len(chart.equations), len(chart.region.hypotheses)))[:4]:
            solved, near = dict(chart.solved), {}
            if chart.region.hypotheses:
                if not isinstance(inside := find_point(chart.region, Effort.PROOF if found else Effort.FULL), Refuted):
                    continue
                fixed = mentioned(*chart.equations)
                solved |= {x: value for x, value in inside.point.items() if x in fixed}
                near = {x: value for x, value in inside.point.items() if x not in fixed}
            solved = {x: _tidy(value, chart.region) for x, value in solved.items()}
            parts = {"solved": solved, "near": near}
            keys = [f'"{key}": {self.table(values, "    ")}' for key, values in parts.items() if values]
            keys += [f'"real": {self.names.listed(sorted(region.real, key=str))}'] * bool(region.real)
            found.append(self.constant("REGION", f"{{{', '.join(keys)}}}") if keys else "{}")
        if not found:
            raise UntranslatableError("no point was found at which its hypotheses hold")
        chosen = found[0] if len(found) == 1 else f"data.draw(st.sampled_from([{', '.join(found)}]))"
        return "point = draw(data)" if chosen == "{}" else f"point = draw(data, **{chosen})"
