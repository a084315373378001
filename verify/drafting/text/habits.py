"""Spellings that only the whole manuscript explains: [S] for a state, an upright SI for a product, q' for a name."""

import re
from collections.abc import Callable
from dataclasses import replace

from verify.drafting.text.statements import Statement, differentiated, name_of
from verify.notation.names import Name

CALLED = re.compile(r"(\\math[a-z]+\{R\}|(?<![A-Za-z\\])R)(?:_(\w|\{\w+\}))? ?\((\\[a-z]+|[a-z])\)")
BRACKETED = re.compile(r"\[(?:\\[a-z]+\{)?([A-Z][A-Za-z]*)\}?(_\w|_\{\w+\})?\]")
UPRIGHT = re.compile(r"(?<![_^])(?<![_^]\{)(?:\\(?:mathrm|mathit|text|textit)\{|\{\\(?:rm|it) )([A-Za-z]{2,4})\}")
WEDGE = re.compile(r"\\(?:big)?wedge(?![a-z])|[∧⋀]")
PRIMED = re.compile(r"(?<![_^])(\\[a-z]+|[^\W\dA-Z_])(?:_(\w|\{\w+\}))?'(?:_(\w|\{\w+\}))?(?!')")
APPLIED = re.compile(r"((?:\\[A-Za-z]+|[^\W\d_])(?:[_^](?:\w|\{[^{}]*\})){0,2}) ?\(([^()+\-/]{1,24})\)")
LEVELLED = re.compile(r"(?<![A-Za-z\\_^])(d?\s*)([A-Z])([a-z\d])(?![A-Za-z_])")

Rule = Callable[[str], str]


def with_habits(statements: list[Statement]) -> list[Statement]:
    equations = [one for one in statements if len(one.equal) > 1]
    rates = [(subject, one) for one in equations if (subject := differentiated(one.sides[0]))]
    bracketed = {match[1] for subject, _ in rates if (match := BRACKETED.fullmatch(subject))}
    states = bracketed | {Name.of(name).base for subject, _ in rates if (name := name_of(subject, True))}
    rules = [_called(equations), _unbracketed(bracketed), _products(states), _primes(rates), _lowered(rates)]
    rules.append(_without_arguments(rates))
    if any(WEDGE.match(one.sides[1]) for _, one in rates):
        rules.append(lambda tex: WEDGE.sub(r"\\Lambda ", tex))

    def side(tex: str) -> str:
        for rule in rules:
            tex = rule(tex)
        return tex.strip()

    return [replace(one, sides=tuple(map(side, one.sides))) for one in statements]


def _called(equations: list[Statement]) -> Rule:
    """R(p) is a name of its own, if it is defined as one."""
    arguments = {head[3] for one in equations if (head := CALLED.fullmatch(one.sides[0]))}

    def called(match: re.Match[str]) -> str:
        subscript = ",".join(filter(None, [(match[2] or "").strip("{}"), match[3]]))
        return f"{match[1]}_{{{subscript}}}" if match[3] in arguments else match[0]

    return lambda tex: CALLED.sub(called, tex)


def _without_arguments(rates: list[tuple[str, Statement]]) -> Rule:
    """A rate such as b(T), which depends on no state, is a parameter."""
    states = {name_of(subject, True) for subject, _ in rates}

    def arguments(match: re.Match[str]) -> tuple[str, ...]:
        return tuple(name_of(part) or "N" for part in match[2].split(","))

    found = {arguments(match) for _, one in rates for match in APPLIED.finditer(one.sides[-1])}
    outside = {names for names in found if states.isdisjoint(names) and not any(x[0] == "N" for x in names)}
    applied = {name_of(m[1]) for _, one in rates for m in APPLIED.finditer(one.sides[-1]) if arguments(m) in outside}

    def bare(match: re.Match[str]) -> str:
        return f"{match[1]} " if arguments(match) in outside and name_of(match[1]) in applied - states else match[0]

    return lambda tex: APPLIED.sub(bare, tex) if outside and "(" in tex else tex


def _unbracketed(states: set[str]) -> Rule:
    def plain(match: re.Match[str]) -> str:
        word = rf"\mathrm{{{match[1]}}}" if match[1][1:] else match[1]
        return f" {word}{match[2] or ''} " if match[1] in states else match[0]

    return lambda tex: BRACKETED.sub(plain, tex)


def _products(states: set[str]) -> Rule:
    def product(match: re.Match[str]) -> str:
        capitals = {letter for letter in match[1] if letter.isupper()}
        several = match[1] not in states and not re.fullmatch("Tr|Det|Re|Im|[DI]FE|EE", match[1])
        return f" {' '.join(match[1])}" if several and capitals & states and capitals <= {*states, "N"} else match[0]

    return lambda tex: UPRIGHT.sub(product, tex)


def _primes(rates: list[tuple[str, Statement]]) -> Rule:
    """A prime on a small letter makes a new name, unless the letter has an equation in a system."""
    moving, constant = set[str](), set[str]()
    for i, (subject, one) in enumerate(rates):
        others = [(x, other) for x, other in rates[max(0, i - 12) : i + 12] if x != subject]
        coupled = any(_has(one, x) or _has(other, subject) for x, other in others)
        near = any(abs(other.rank - one.rank) < 3 for _, other in others)
        (moving if "'" not in one.sides[0] or (coupled and near) else constant).add(name_of(subject) or "")
    constant |= {_stem(match) for _, one in rates for match in PRIMED.finditer(one.sides[-1])}
    constant -= moving | {"f", "g", "h", "f_1", "f_2"}

    def named(match: re.Match[str]) -> str:
        subscript = (match[2] or match[3] or "").strip("{}")
        return f"{match[1]}_{{{subscript}{',' * bool(subscript)}prime}}" if _stem(match) in constant else match[0]

    return lambda tex: PRIMED.sub(named, tex) if "'" in tex else tex


def _stem(primed: re.Match[str]) -> str:
    subscript = primed[2] or primed[3]
    return name_of(primed[1] + f"_{subscript}" * bool(subscript)) or "?"


def _has(equation: Statement, name: str) -> bool:
    tex, name = (re.sub("[{}]", "", one) for one in (" ".join(equation.sides[1:]), name))
    return name in re.sub(r"\\[A-Za-z]+", " ", tex) or (name[0] == "\\" and name in tex)


def _lowered(rates: list[tuple[str, Statement]]) -> Rule:
    """The derivative of Sh is that of S_h, if the right sides have S_h."""
    rights = " ".join(one.sides[-1] for _, one in rates)
    levelled = {x for x, _ in rates if re.fullmatch(r"[A-Z][a-z\d]", x) and re.search(rf"{x[0]}_\{{?{x[1]}", rights)}

    def lowered(match: re.Match[str]) -> str:
        return f"{match[1]}{match[2]}_{match[3]}" if match[2] + match[3] in levelled else match[0]

    return lambda tex: LEVELLED.sub(lowered, tex) if levelled else tex
