"""The numbers that LaTeX gives to sections, equations, theorems and tables."""

import re
from collections import defaultdict

from verify.documents.macros import argument

ROMAN = ((10, "x"), (9, "ix"), (5, "v"), (4, "iv"), (1, "i"))
STYLE = re.compile(r"\\(arabic|[aA]lph|[rR]oman)\s*\{(\w+)\}|\\the([a-z]+)\s*|\\[A-Za-z]+\s*|[{}]")


class Counters:
    def __init__(self, chapters: bool) -> None:
        self.values: defaultdict[str, int] = defaultdict(int)
        self.formats: dict[str, str] = {}
        self.parents: dict[str, str] = {}
        self.top = "chapter" if chapters else "section"
        self.within("subsection", "section")
        self.within("subsubsection", "subsection")
        for name in ("section", "equation", "table", "figure") if chapters else ():
            self.within(name, "chapter")

    def within(self, name: str, parent: str) -> None:
        self.parents[name], self.formats[name] = parent, rf"\the{parent}.\arabic{{{name}}}"

    def obey(self, command: str, text: str, at: int) -> int:
        """Carry out a command such as \\setcounter, whose two arguments come next, and return their end."""
        name, at = argument(text, at + text.startswith("*", at))
        value, at = argument(text, at)
        if command.endswith("within"):
            self.within(name, value)
        elif command == "counterformat":
            self.formats[name] = value
        elif command.endswith("counter") and re.fullmatch(r"-?\d{1,6}", value.strip()):
            self.values[name] = int(value) + self.values[name] * (command == "addtocounter")
        return at

    def begin_appendix(self) -> None:
        self.values[self.top], self.formats[self.top] = 0, rf"\Alph{{{self.top}}}"

    def step(self, name: str) -> str:
        self.values[name] += 1
        reset = {name}
        while children := {child for child, parent in self.parents.items() if parent in reset} - reset:
            self.values.update(dict.fromkeys(children, 0))
            reset |= children
        return self.printed(name)

    def printed(self, name: str, within: tuple[str, ...] = ()) -> str:
        def part(match: re.Match[str]) -> str:
            if match[3] and match[3] not in (*within, name) and len(within) < 4:
                return self.printed(match[3], (*within, name))
            return styled(self.values[match[2]], match[1]) if match[1] else ""

        return STYLE.sub(part, self.formats.get(name, rf"\arabic{{{name}}}")[:80]).strip()


def reference(command: str, keys: str, labels: dict[str, tuple[str, str]]) -> str:
    """What a command such as \\eqref prints. A label gives the kind of thing and its number."""
    printed = []
    for key in keys.split(","):
        kind, number = labels.get(key.strip(), ("", key.strip()))
        named = command.lower() in ("autoref", "cref") and kind
        number = f"({number})" if command == "eqref" or (named and kind == "Equation") else number
        printed.append(f"{kind} {number}" if named else number)
    return " and ".join(printed)


def styled(value: int, style: str) -> str:
    if style == "arabic" or not 0 < value < 27:
        return str(value)
    text = chr(ord("a") + value - 1) if style.lower() == "alph" else ""
    for worth, letters in ROMAN if not text else ():
        text, value = text + letters * (value // worth), value % worth
    return text.upper() if style[0].isupper() else text
