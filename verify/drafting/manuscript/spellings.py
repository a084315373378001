"""Spellings that only the whole manuscript explains: [S] for a state, an upright SI for a product, R(p) for a name."""

import re
from dataclasses import replace

from verify.drafting.manuscript.statements import Statement, differentiated, name_of
from verify.notation.names import Name

CALLED = re.compile(r"(\\math[a-z]+\{R\}|(?<![A-Za-z\\])R)(?:_(\w|\{\w+\}))? ?\((\\[a-z]+|[a-z])\)")
BRACKETED = re.compile(r"\[(?:\\[a-z]+\{)?([A-Z][A-Za-z]*)\}?(_\w|_\{\w+\})?\]")
UPRIGHT = re.compile(r"(?<![_^])(?<![_^]\{)(?:\\(?:mathrm|mathit|text|textit)\{|\{\\(?:rm|it) )([A-Za-z]{2,4})\}")
WEDGE = re.compile(r"\\(?:big)?wedge(?![a-z])")


def respelled(statements: list[Statement]) -> list[Statement]:
    equations = [statement for statement in statements if len(statement.equal) > 1]
    rates = [(subject, one.sides[1]) for one in equations if (subject := differentiated(one.sides[0]))]
    arguments = {head[3] for one in equations if (head := CALLED.fullmatch(one.sides[0]))}
    bracketed = {match[1] for subject, _ in rates if (match := BRACKETED.fullmatch(subject))}
    states = bracketed | {Name.of(name).base for subject, _ in rates if (name := name_of(subject, True))}
    recruits = any(WEDGE.match(rate) for _, rate in rates)

    def called(match: re.Match[str]) -> str:
        subscript = ",".join(filter(None, [(match[2] or "").strip("{}"), match[3]]))
        return f"{match[1]}_{{{subscript}}}" if match[3] in arguments else match[0]

    def unbracketed(match: re.Match[str]) -> str:
        word = rf"\mathrm{{{match[1]}}}" if match[1][1:] else match[1]
        return f" {word}{match[2] or ''} " if match[1] in bracketed else match[0]

    def product(match: re.Match[str]) -> str:
        capitals = {letter for letter in match[1] if letter.isupper()}
        several = match[1] not in states and not re.fullmatch("Tr|Det|Re|Im|[DI]FE|EE", match[1])
        return f" {' '.join(match[1])}" if several and capitals & states and capitals <= {*states, "N"} else match[0]

    def side(tex: str) -> str:
        tex = UPRIGHT.sub(product, BRACKETED.sub(unbracketed, CALLED.sub(called, tex)))
        return (WEDGE.sub(r"\\Lambda", tex) if recruits else tex).strip()

    return [replace(statement, sides=tuple(map(side, statement.sides))) for statement in statements]
