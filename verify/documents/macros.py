"""The author's macros, expanded as text. Every line stays where it was."""

import re
from contextlib import suppress
from dataclasses import dataclass

from verify.notation.names import LETTER_COMMANDS

MAX_DEPTH = 60
MAX_GROWTH = 20  # times the length of the text
MAX_ARGUMENT = 20_000
COMMAND = re.compile(r"\\(?:[A-Za-z]+|.)", re.DOTALL)
BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
NEW = re.compile(r"\*?\s*(?:\{\s*(\\[A-Za-z]+|\\.)\s*\}|(\\[A-Za-z@]+|\\.))\s*(?:\[(\d)\]\s*(?:\[([^\]\n]*)\])?)?")
DEF = re.compile(r"\s*(\\[A-Za-z@]+|\\.)([^{}\n]{0,40})")
LET = re.compile(r"\s*(\\[A-Za-z@]+)\s*=?\s*(\\[A-Za-z@]+)")
COUNTER = re.compile(r"\*?\s*\{?\s*\\the(?!ta\b)([a-z]+)\s*\}?")
DEFINERS = (r"\newcommand", r"\renewcommand", r"\providecommand", r"\DeclareRobustCommand", r"\DeclareMathOperator")
# What these mean for the reader does not change when a document restyles them.
FIXED = re.compile(
    r"\\(_|,|\\|begin|end|label|(eq)?ref|item|(sub)*section|chapter|paragraph|title|[dt]?frac|dot|text|caption"
    r"|the(equation|(sub)*section|chapter|table|figure|theorem))"
)


class RunawayError(ValueError):
    """A macro does not finish expanding."""

    def __init__(self, name: str, line: int = 0) -> None:
        super().__init__(name)
        self.name, self.line = name, line


@dataclass(frozen=True)
class Macro:
    body: str
    arguments: int = 0
    default: str | None = None
    final: bool = False  # a copy of a command of TeX's own, which is not expanded again


# Commands of common packages. A document's own definitions replace them.
PACKAGES = {
    **dict.fromkeys([r"\dv", r"\od", r"\odv", r"\deriv", r"\diff", r"\derivative"], Macro(r"\frac{d #1}{d #2}", 2)),
    **{rf"\{name}": Macro(rf"\begin{{{name}}}#1\end{{{name}}}", 1) for name in ("matrix", "pmatrix", "cases")},
    **dict.fromkeys([r"\eqalign", r"\displaylines"], Macro(r"\begin{aligned}#1\end{aligned}", 1)),
    **{rf"\up{letter}": Macro(rf"\{letter}") for letter in LETTER_COMMANDS},
    **{rf"\var{letter}": Macro(rf"\{letter}") for letter in LETTER_COMMANDS if letter.istitle()},
    r"\resizebox": Macro("", 2),
    **dict.fromkeys([r"\scalebox", r"\adjustbox"], Macro("", 1)),
    **dict.fromkeys([r"\pdv", r"\pd"], Macro(r"\frac{\partial #1}{\partial #2}", 2)),
    r"\num": Macro("#1", 1),
    **dict.fromkeys([r"\xspace", r"\protect"], Macro(" ")),
    # What these nearly always mean, for a preamble that cannot be included.
    **dict.fromkeys([r"\Ro", r"\RO", r"\Rnot", r"\Rnought", r"\Rzero"], Macro(r"\mathcal{R}_0")),
    r"\R": Macro(r"\mathcal{R}"),
    r"\dd": Macro("d"),
    r"\sfrac": Macro(r"\frac"),
}


def blanked(text: str) -> str:
    return "\n" * text.count("\n")


def group_end(text: str, start: int, limit: int = MAX_ARGUMENT) -> int | None:
    """The index after the brace that closes the one at `start`."""
    depth = 0
    for match in BRACE.finditer(text, start, start + limit):
        depth += {"{": 1, "}": -1}.get(match.group(), 0)
        if depth == 0:
            return match.end()
    return None


def argument(text: str, at: int, limit: int = MAX_ARGUMENT) -> tuple[str, int]:
    """The group or the token that comes next, and the index after it."""
    while at < len(text) and text[at].isspace():
        at += 1
    if text.startswith("{", at) and (end := group_end(text, at, limit)):
        return text[at + 1 : end - 1], end
    token = match.group() if (match := COMMAND.match(text, at)) else text[at : at + 1].strip("{}")
    return token, at + len(token)


def expand(text: str) -> str:
    return _Expander(len(text)).run(text, ())


def shorthands(text: str) -> dict[str, str]:
    """The author's own macros without arguments, and what each stands for at the end of the text."""
    expander = _Expander(len(text))
    expander.run(text, ())
    own = [name for name, one in expander.macros.items() if one is not PACKAGES.get(name) and not one.arguments]
    found = {}
    for name in own:
        with suppress(RunawayError):  # it is never used
            found[name] = expander.run(name, ())
    return found


class _Expander:
    def __init__(self, length: int) -> None:
        self.macros = dict(PACKAGES)
        self.budget = MAX_GROWTH * length + 100_000

    def run(self, text: str, within: tuple[str, ...]) -> str:
        pieces, at = [], 0
        while match := COMMAND.search(text, at):
            pieces.append(text[at : match.start()])
            name, at = match.group(), match.end()
            if end := self._define(name, text, at):
                pieces.append(_counter_format(text[at:end]) + blanked(text[at:end]))
                at = end
            elif macro := self.macros.get(name):
                body, end = _applied(macro, text, at)
                self.budget -= len(body) + 10
                try:
                    if len(within) > MAX_DEPTH or self.budget < 0:
                        raise RunawayError(within[0] if within else name)
                    body = body if macro.final else self.run(body, (*within, name))
                except RunawayError as error:
                    raise RunawayError(error.name, text.count("\n", 0, at)) from None
                # A space keeps a command from running into the letter after it.
                lost = text.count("\n", at, end) - body.count("\n")
                before = " " * bool(re.search(r"\\[A-Za-z]+$", "".join(pieces[-2:])[-30:]))
                pieces.append(before + body + " " * bool(re.search(r"\\[A-Za-z]+$", body[-30:])) + "\n" * lost)
                at = end
            else:
                pieces.append(name)
        return "".join([*pieces, text[at:]])

    def _define(self, command: str, text: str, at: int) -> int | None:
        """Learn the definition that starts here, if one does, and return its end."""
        if command in DEFINERS and (match := NEW.match(text, at)):
            body, end = argument(text, match.end())
            body = rf"\operatorname{{{body}}}" if command == r"\DeclareMathOperator" else body
            name, macro = match[1] or match[2], Macro(" ".join(body.split()), int(match[3] or 0), match[4])
        elif command in (r"\def", r"\gdef", r"\edef") and (match := DEF.match(text, at)):
            body, end = argument(text, match.end())
            name, macro = match[1], Macro(" ".join(body.split()), match[2].count("#"))
        elif command == r"\let" and (match := LET.match(text, at)):
            name, macro, end = match[1], self.macros.get(match[2], Macro(match[2], final=True)), match.end()
        elif command in (r"\newenvironment", r"\renewenvironment"):
            _, end = argument(text, at + text.startswith("*", at))
            options = re.compile(r"(\s*\[[^\]\n]*\])*").match(text, end)
            return argument(text, argument(text, options.end() if options else end)[1])[1]
        else:
            return None
        if not FIXED.fullmatch(name) and "@" not in name + macro.body:
            self.macros[name] = macro
        return end


def _counter_format(definition: str) -> str:
    """A definition of how a counter prints, as a command for the scanner."""
    match = COUNTER.match(definition)
    body = argument(definition, match.end())[0] if match else ""
    return rf"\counterformat{{{match[1]}}}{{{' '.join(body.split())}}}" if match else ""


def _applied(macro: Macro, text: str, at: int) -> tuple[str, int]:
    values = []
    if macro.default is not None:
        option = re.compile(r"\[([^\]\n]*)\]").match(text, at)
        values, at = [option[1] if option else macro.default], option.end() if option else at
    while len(values) < macro.arguments:
        value, at = argument(text, at)
        values.append(value)
    unused = set(range(len(values)))

    def filled(match: re.Match[str]) -> str:
        k = int(match[2]) - 1
        if k >= len(values):
            return match.group()
        value = values[k] if k in unused else values[k].replace("\n", " ")
        unused.discard(k)
        return (f"{match[1]} " if match[1] else "") + value + " " * bool(re.search(r"\\[A-Za-z]+$", value[-30:]))

    return re.sub(r"(\\[A-Za-z]+)?#([1-9])", filled, macro.body), at
