"""Optimal control: the Hamiltonian, the adjoint equations, their end conditions, and the optimal controls."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from sympy import Expr, Symbol

from verify.algebra.calculus import partial, symbols_of
from verify.claims.judging import FAULTS
from verify.drafting.evidence.floats import same
from verify.drafting.evidence.naming import marked, shown
from verify.drafting.evidence.reader import Study
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.families.problems import (
    HAMILTONIAN,
    Adjoint,
    Problem,
    integral_in,
    optimal_term,
    problems,
    runs,
    slope_in,
)
from verify.drafting.text.statements import Statement, differentiated, head_of, name_of, tree_of
from verify.notation.names import Name
from verify.notation.operators import scalar

AFTER = 6000  # characters of prose after the adjoint equations
AT_END = re.compile(r"(.+?)\s*\(\s*\{?(?:T|[tT]_\s*\{?\s*(?:\\[a-z]+\{)?[a-zF1]+\}*)\}?\s*\)")
IN_TIME = re.compile(r"\\[dt]?frac\s*\{d(?P<twice>\^\{?2\}?)?\}\s*\{d\s*t(?:\^\{?2\}?)?\}\s*[(\[]?(?P<of>.+?)[)\]]?")
BOUNDED = re.compile(r"m(?:in|ax)\W*[{(\[]")
TOKEN = re.compile(r"\\(?:begin|end)\s*\{[^{}]*\}(?:\{[lcr]+\})?|\\[A-Za-z]+|\\?.")


def read(study: Study) -> Iterator[Reading]:
    seen: set[Statement | None] = set()
    for run in runs(study):
        readings = [one for one in _likeliest(study, run) if one.statement not in seen]
        for adjoint in () if readings else run:
            study.faults.setdefault(adjoint.statement, "the cost or the model of its control problem was not read")
        right, count = _merit(readings)[0], sum(one.topic == "adjoint" for one in readings)
        for one in (one for one in readings if len(run) > len(one.model.states)):
            one.guessed(True, "there are more adjoints than the model, as it was read, has states")
        seen |= {one.statement for one in readings}
        yield from (one.doubted(4 * right <= count, "little bears out the control problem as read") for one in readings)


def _readings(problem: Problem, run: list[Adjoint]) -> list[Reading]:
    start = min(one.offset for one in (problem.hamiltonian, problem.objective, run[0].statement) if one)
    own = {one.statement for one in run if one.name}
    others = problem.reader.text.statements_in(start, run[-1].statement.offset + AFTER)
    return [*_equations(problem, run), *(found for one in others if one not in own for found in _other(problem, one))]


def _merit(readings: list[Reading]) -> tuple[int, int]:
    right = {one.statement for one in readings if one.holds and one.topic == "adjoint"}
    return len(right), -sum(len(one.names.unknown) for one in readings)


def _likeliest(study: Study, run: list[Adjoint]) -> list[Reading]:
    """One problem for the whole passage. A model that the text only implies can excuse a formula, but confirm none."""
    models = study.candidates(run[0].statement.offset)
    printed = sorted((one for one in models if one.printed), key=lambda one: not one.model.extras.controls)
    options = (_readings(one, run) for model in printed[:3] for one in problems(study, run, model))
    best: list[Reading] = []
    for readings in options:
        best = readings if not best or _merit(readings) > _merit(best) else best
        if best and all(one.holds is not False for one in best):
            return best
    right = {one.statement for one in best if one.holds and one.topic == "adjoint"}
    for model in (one for one in models if best and not one.printed and not one.fixed):
        for other in islice(problems(study, run, model), 2):
            if (excused := {one.statement for one in _readings(other, run) if one.holds}) >= right:
                for reading in (one for one in best if one.statement in excused and not one.doubts):
                    reading.doubted(not reading.holds, f"it holds for {model.where}")
    return best


def _claim(problem: Problem, statement: Statement, side: int, term: Term, of: str, subject: str) -> Reading | None:
    reader = problem.reader
    if not (true := reader.term(of, statement)):
        return None
    zeros = dict.fromkeys(map(Symbol, problem.unused), 0)
    value = scalar(true.value).xreplace(zeros)
    given = [f"{name} = 0" for name in problem.unused if Symbol(name) in true.symbols]
    kind, test = "formula", reader.equal(value, scalar(term.value))
    if of.endswith("'"):
        kind, of = "derivative", of.removesuffix("'")
    reading = reader.reading(kind, [term], statement, subject, test, side=side, of=of, given=given)
    reading.keys["label"] = statement.sides[0] if side else None
    is_part = term.symbols <= symbols_of(value)  # as when the terms from a total are lost
    reading.topic = "adjoint"
    reading.likeness = reading.likeness or max(reader.overlap(term.symbols, value) + 0.2, 0.6 * is_part)
    unknown = ", ".join(map(shown, term.names.unknown))
    return reading.doubted(unknown, f"{unknown} is no symbol of the model").guessed(
        len(term.names.unknown) > 1, f"no definition of {unknown} was found"
    )


def _written(problem: Problem, statement: Statement) -> Iterator[tuple[int, Term]]:
    """The sides that are formulas."""
    for side, tex in enumerate(statement.equal):
        if not (slope_in(tex) or differentiated(tex.removeprefix("-").strip()) or tex == "0"):
            if BOUNDED.search(tex):
                continue  # the optimality system, with the controls put in
            if term := optimal_term(problem.reader, tex, statement):
                yield side, term
            else:
                problem.reader.study.faults.setdefault(statement, problem.reader.fault)


def _equations(problem: Problem, run: list[Adjoint]) -> Iterator[Reading]:
    """A fractional adjoint has a right derivative, which papers write with either sign."""
    signs = (1, -1) if problem.reader.model.extras.orders else (1,)
    options = [[reading for one in run for reading in _equation(problem, one, sign)] for sign in signs]
    yield from max(options, key=lambda readings: sum(bool(one.holds) for one in readings))


def _equation(problem: Problem, adjoint: Adjoint, sign: int) -> Iterator[Reading]:
    reader, statement = problem.reader, adjoint.statement
    state = next((x for x, own in reader.model.extras.adjoints if own.name == adjoint.name), None)
    for side, term in _written(problem, statement) if state else ():
        of = f"{adjoint.name}'" if adjoint.sign * sign > 0 else f"diff(hamiltonian(), {state})"
        if reading := _claim(problem, statement, side, term, of, f"the adjoint equation of {shown(str(state))}"):
            printed = _printed_hamiltonian(problem) if not reading.holds else None
            slope = -adjoint.sign * sign * partial(printed, state) if printed is not None else None
            follows = slope is not None and same(*map(reader.sample.generic, (slope, scalar(term.value))))
            yield reading.doubted(follows, "it follows from the Hamiltonian as that is printed")


def _printed_hamiltonian(problem: Problem) -> Expr | None:
    statement = problem.hamiltonian
    term = statement and optimal_term(problem.reader, statement.equal[-1], statement)
    return scalar(term.value) if term else None


def _other(problem: Problem, statement: Statement) -> list[Reading]:
    with suppress(*FAULTS):
        for family in (_hamiltonian, _slope, _switching, _end_condition, _control):
            if found := [reading for reading in family(problem, statement) if reading]:
                return found
    return []


def _adjoints(problem: Problem) -> frozenset[Symbol]:
    return frozenset(dict(problem.reader.model.extras.adjoints).values())


def _hamiltonian(problem: Problem, statement: Statement) -> Iterator[Reading | None]:
    """One that only names the rates is a definition."""
    if statement is problem.hamiltonian:
        side = len(statement.equal) - 1
        term = optimal_term(problem.reader, statement.equal[side], statement)
        defines = not term or any(node.text == "dot" for node in term.tree.walk())
        if term and not defines and term.symbols & _adjoints(problem) and len(term.names.unknown) < 2:
            yield _claim(problem, statement, side, term, "hamiltonian()", "the Hamiltonian")
        else:
            yield problem.reader.remark(statement, "hamiltonian")
    elif statement is problem.objective or HAMILTONIAN.fullmatch(statement.sides[0]):
        yield problem.reader.remark(statement, "objective")


def _slope(problem: Problem, statement: Statement) -> Iterator[Reading | None]:
    model = problem.reader.model
    sign, by = next(filter(None, map(slope_in, statement.equal)), (1, ""))
    is_control = Symbol(by) in model.extras.controls
    for side, term in _written(problem, statement) if is_control or Symbol(by) in model.states else ():
        subject, of = f"the derivative of the Hamiltonian by {shown(by)}", f"diff(hamiltonian(), {by})"
        found = [_claim(problem, statement, side, term, "-" * (s < 0) + of, subject) for s in (sign, -sign)]
        # What is set to zero may have been multiplied by -1.
        yield found[1] if "0" in statement.equal and found[1] and found[1].holds else found[0]


def _switching(problem: Problem, statement: Statement) -> Iterator[Reading | None]:
    """The time derivatives of dH/du, from which a singular control is found."""
    reader, side = problem.reader, len(statement.equal) - 1 - (statement.equal[-1] == "0")
    for found in filter(None, map(IN_TIME.fullmatch, statement.equal[:side])):
        sign, by = slope_in(found["of"].strip()) or (1, "")
        is_named = len(statement.equal[side]) < 30  # as in A u + B
        if (
            not is_named
            and Symbol(by) in reader.model.extras.controls
            and (term := optimal_term(reader, statement.equal[side], statement))
        ):
            of = "-" * (sign < 0) + f"diff(hamiltonian(), {by})" + "'" * (1 + bool(found["twice"]))
            reading = _claim(problem, statement, side, term, of, "a time derivative of the switching function")
            if reading:
                reading.keys["label"] = found[0]
                yield reading.doubted(True, "it is meant for all states, and not only on a singular arc")
            return


def _end_condition(problem: Problem, statement: Statement) -> Iterator[Reading | None]:
    """At the end, each adjoint is the derivative of the objective's terminal payoff."""
    reader, ends = problem.reader, [AT_END.fullmatch(tex) for tex in statement.equal[:-1]]
    integral = problem.objective and integral_in(problem.objective)
    if not ends or not ends[0] or not integral:
        return
    named = [Name.of(name_of(end[1], True) or "") for end in ends if end]
    states = [
        x
        for x, own in reader.model.extras.adjoints
        for name in named
        if str(name) == own.name or (name.base == Name.of(own.name).base and name.subscript in ("i", "j", "k", ""))
    ]
    before = re.sub(r"\\m(?:in|ax)\S*|\\[dt]?frac\s*\{?1\}?\s*\{?2\}?\s*$", "", integral["before"]).strip(" +")
    rest = f"{before} {integral['after']}".strip(" .,")
    payoff = optimal_term(reader, AT_END.sub(r"\1", rest), statement) if re.search(r"\w", rest) else None
    value = optimal_term(reader, statement.equal[-1], statement)
    if states and value and (payoff or not re.search(r"\w", rest)):
        true = [partial(scalar(payoff.value), x) if payoff else Symbol("x") * 0 for x in states]
        tests = [reader.equal(one, scalar(value.value)) for one in true]
        reading = reader.reading(
            "formula",
            [value, *filter(None, [payoff])],
            statement,
            "the end condition of the adjoints",
            lambda sample: all(test(sample) for test in tests),
            side=0,
            of=f"[{', '.join(f'diff(payoff, {x})' for x in states)}]",
            label=statement.sides[0],
        )
        reading.keys["printed"] = f"$({', '.join([statement.equal[-1]] * len(states))})$"
        reading.names.define["payoff"] = payoff.text if payoff else "0"
        reading.topic, reading.likeness = "end", 0.7
        yield reading.doubted(True, "the objective has no other terminal payoff")


def _pieces(tex: str) -> list[str]:
    """A formula, and within it the arguments of each minimum and maximum and the cells of its cases."""
    found = [tex]
    cuts: list[list[int]] = [[]]
    for token in TOKEN.finditer(tex):
        if token[0] in ("(", "[", "{", r"\{") or token[0].startswith(r"\begin"):
            cuts.append([token.end()])
        elif token[0] in (",", ";", "&", "\\\\") and len(cuts) > 1:
            found.append(tex[cuts[-1][-1] : token.start()])
            cuts[-1].append(token.end())
        elif (token[0] in (")", "]", "}", r"\}") or token[0].startswith(r"\end")) and len(cuts) > 1:
            own = cuts.pop()
            found += [tex[own[-1] : token.start()]] * (len(own) > 1)
    found += [tex[own[-1] :] for own in cuts[1:] if len(own) > 1]
    return [piece.strip() for piece in found if not re.search(r"m(?:in|ax)\W*[{(\[]|\\begin|[<>]|\\[lg]eq?\b", piece)]


def _control(problem: Problem, statement: Statement) -> Iterator[Reading | None]:
    reader, head = problem.reader, head_of(statement.sides[0]) if len(statement.equal) > 1 else None
    controls = [u.name for u in reader.model.extras.controls]
    name = head and (head[0] if head[0] in controls else (marked(head[0], controls) or ("", ""))[0])
    if not name:
        return
    side = len(statement.equal) - 1
    for piece in _pieces(statement.equal[side]):
        term = optimal_term(reader, piece, statement) if tree_of(piece, reader.vocabulary) else None
        if term and not symbols_of(scalar(term.value)).isdisjoint(_adjoints(problem)):
            subject = f"the value of {shown(name)} at which the Hamiltonian is stationary"
            yield _claim(problem, statement, side, term, f"optimal({name})", subject)
            return
