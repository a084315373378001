"""A printed matrix as F, V, V^-1 or FV^-1. The paper may count other states as infected than the model does."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from verify.drafting.evidence.floats import Array, likeness, same
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading
from verify.drafting.evidence.sample import FREE, Sample
from verify.drafting.families.linear.printed import Comparison, Printed, arrangement, head, order_key, size_of
from verify.drafting.models.variants import variant
from verify.drafting.text.statements import Statement
from verify.dynamics.nextgeneration import default_split, inflows
from verify.notation.operators import matrix

NAMES = ("F", "V", "FV^-1", "V^-1")
OTHER_SPLIT = "it belongs to another split into F and V than the usual one"


def generation_matrices(name: str, order: Sequence[int], sample: Sample) -> Iterator[Array]:
    """One of the four under each split. A state that is not infected has no new infections."""
    model, jacobian = sample.model, sample.jacobian(FREE)
    if jacobian is None:
        return
    infected = model.indices(model.infected)
    states = list(dict.fromkeys([*infected, *order]))
    chosen = np.ix_(*[[states.index(i) for i in order]] * 2)
    for small, _ in sample.splits():
        f = np.zeros((len(states), len(states)), complex)
        f[: len(infected), : len(infected)] = small
        v = f - jacobian[np.ix_(states, states)]
        with suppress(np.linalg.LinAlgError):
            inverse = np.linalg.inv(v) if "^" in name else v
            yield {"F": f, "V": v, "V^-1": inverse, "FV^-1": f @ inverse}[name][chosen]


def readings(reader: Reader, printed: Printed, named: str) -> list[Reading]:
    """A lone G or K may be any of the four; and some write the transitions with the other sign, as Sigma."""
    statement = printed.statement
    is_loose = not named or (
        named == "FV^-1" and not any("^" in side for side in statement.equal if "matrix" not in side)
    )
    found = [one for name in (NAMES if is_loose else [named]) if (one := _as(reader, printed, name))]
    if re.search(r"Sigma", statement.sides[0][:40]) and named != "FV^-1":
        negated = replace(printed, tex=f"-{printed.tex}")
        found += [one for name in ("V", "V^-1") if (one := _as(reader, negated, name))]
    if any(one.holds and not one.guesses for one in found):
        return sorted(found, key=lambda one: bool(one.guesses))
    own = (_in_own_states(reader, printed, one) for one in found if "^" in one.keys["of"])
    return [*(one for one in own if one and one.holds), *found]


def _in_own_states(reader: Reader, printed: Printed, reading: Reading) -> Reading | None:
    """The inverse of a block of V is no block of its inverse, if the states that are left out feed back."""
    model, last = reader.model, reader.recent(printed.statement, "generation")
    order = last.notes.get("order", ()) if last and last.holds else ()
    infected = [model.states[i].name for i in order if i < len(model.states)]
    if len(infected) != len(reading.notes["order"]) or not set(infected) < {x.name for x in model.infected}:
        return None
    words = f"with {', '.join(infected)} as the infected states"
    other = variant(reader.draft, words, lambda sketch: replace(sketch, keys={**sketch.keys, "infected": infected}))
    return _as(reader.study.reader(other), printed, reading.keys["of"]) if other else None


def _order(reader: Reader, printed: Array, name: str) -> list[int]:
    """The order of the states in which the true matrix is most like the printed one."""
    model = reader.model
    everything, infected = range(len(model.states)), model.indices(model.infected)
    true = next(generation_matrices(name, everything, reader.sample), None)
    if true is None and len(printed) > len(infected):
        return [*infected, *(i for i in everything if i not in infected)][: len(printed)]
    options = [] if true is None else [arrangement(printed, true, infected)]
    small = next(generation_matrices(name, infected, reader.sample), None)
    if small is not None and len(printed) <= len(infected):
        options.insert(0, [infected[k] for k in arrangement(printed, small, range(len(infected)))])

    def merit(order: Sequence[int]) -> float:
        return likeness(printed, next(generation_matrices(name, order, reader.sample), printed + 1))

    return max(options, key=merit, default=infected[: len(printed)])


def _block(name: str, rows: Sequence[int], columns: Sequence[int], sample: Sample) -> Iterator[Array]:
    return (true[:, [rows.index(i) for i in columns]] for true in generation_matrices(name, rows, sample))


def _layout(reader: Reader, statement: Statement, printed: Array, name: str) -> tuple[list[int], list[int]]:
    """The states of the rows and of the columns. They differ if a right V is differentiated in another order."""
    beside, infected = _beside(reader, statement, len(printed)), [*reader.model.indices(reader.model.infected)]
    order = _order(reader, printed, name) if beside is None else _order(reader, beside, "V")
    for rows in (order, infected):
        true = next(generation_matrices("V", rows, reader.sample), None) if len(rows) == len(order) else None
        if beside is not None and true is not None:
            columns = [i for column in beside.T for i, other in zip(rows, true.T, strict=True) if same(column, other)]
            if sorted(columns) == sorted(rows):
                return {"V^-1": (columns, rows), "FV^-1": (rows, rows)}.get(name, (rows, columns))
    return order, order


def _beside(reader: Reader, statement: Statement, size: int) -> Array | None:
    """The nearest V of this size. F alone says little about the order of the states, so this decides."""
    values = reader.sample.at(FREE)
    nearby = reader.text.statements[max(0, statement.rank - 8) : statement.rank + 8]
    for other in sorted(nearby, key=lambda one: abs(one.rank - statement.rank - 0.4)):
        term = reader.read(other.equal[-1], other, FREE) if head(other) == "V" else None
        if term and values and size_of(term) == size:
            return np.asarray(values(matrix(term.value)))
    return None


def _as(reader: Reader, printed: Printed, name: str) -> Reading | None:
    model, values, statement = reader.model, reader.sample.at(FREE), printed.statement
    term = printed.read(reader, FREE)
    if not term or not values or reader.is_emptied(term, FREE):
        return None
    there = values(matrix(term.value))
    order, columns = _layout(reader, statement, there, name)
    compared = Comparison(reader, term, FREE, partial(_block, name, order, columns))
    keys: dict[str, object] = {"of": name, "order": order_key(reader, order, model.infected)}
    keys |= {"columns": [model.states[i].name for i in columns]} if columns != order else {}
    keys |= {} if term.symbols & set(model.states) else {"at": None}
    reading = reader.reading("next-generation", [term], statement, "", compared.test, FREE, printed.side, **keys)
    reading.subject = f"the matrix ${name.replace('-1', '{-1}')}$ of the next-generation method"
    reading.topic, reading.notes["order"] = "generation", order
    if reading.holds:
        return reading.guessed(not same(there, next(compared.trues(reader.sample))), OTHER_SPLIT)
    wrong = compared.weighed(reading).notes.get("wrong", np.ones(there.shape, bool))
    rows = {model.states[i] for i, row in zip(order, wrong, strict=True) if row.any()}
    reading.doubted(rows.isdisjoint(model.infected), "the rows of the states that are not infected are meant too")
    last = reader.recent(statement, "generation")
    follows = name == "FV^-1" and last and last.holds is False and OTHER_SPLIT in last.guesses
    reading.guessed(follows or _is_split(reader, name, there, order), OTHER_SPLIT)
    return reading.guessed(name == "FV^-1" and _is_commuted(reader, there, order), "it is $V^{-1}F$")


def _is_split(reader: Reader, name: str, printed: Array, order: Sequence[int]) -> bool:
    """Whether its F has the usual new infections and some other inflows. A large model has too many splits to try."""
    model, sample = reader.model, reader.sample
    infected, jacobian, usual = model.indices(model.infected), sample.jacobian(FREE), next(sample.splits(), None)
    if name == "FV^-1" or jacobian is None or usual is None or sorted(order) != sorted(infected):
        return False
    with suppress(np.linalg.LinAlgError):
        back = np.ix_(*[[list(order).index(i) for i in infected]] * 2)
        given = (np.linalg.inv(printed) if name == "V^-1" else printed)[back]
        f = given if name == "F" else given + jacobian[np.ix_(infected, infected)]
        others = [one for one in inflows(model) if one not in default_split(model).inflows]
        for i, j in np.ndindex(f.shape):
            slopes = [sample.generic(one.slopes[j]) for one in others if one.row == i and one.slopes[j] != 0][:8]
            sums = (sum(chosen) for k in range(len(slopes) + 1) for chosen in combinations(slopes, k))
            # With 1 added, what rounding leaves of a difference counts as 0.
            if not any(same(1 + f[i, j], 1 + usual[0][i, j] + one) for one in sums):
                return False
        return True
    return False


def _is_commuted(reader: Reader, printed: Array, order: Sequence[int]) -> bool:
    pairs = zip(*(generation_matrices(name, order, reader.sample) for name in ("V^-1", "F")), strict=False)
    return any(same(printed, inverse @ f) for inverse, f in pairs)
