"""Equations as people paste them, in plain text or as LaTeX without dollars, and states whose names are words."""

import re
from collections import Counter
from collections.abc import Iterable

from verify.notation.names import GREEK, LETTER_COMMANDS, segmentations

NAME = r"[^\W\d_][\w\u0300-\u030c]*(?:_\{\w+\})?"
LETTER = "|".join([*sorted(LETTER_COMMANDS, key=len, reverse=True), r"\D[\u0300-\u030c]?"])
TIMED = r"(?: ?\( ?t ?\))?"
SLASHED = rf"\(?d ?({NAME}){TIMED}\)? ?/ ?\(?d ?t\)?|d ?/ ?dt ?[(\[]?({NAME}){TIMED}[)\]]?"
PLAIN_RATE = re.compile(rf"(?:{SLASHED}|({NAME})['′]{TIMED})\s*=")
RATE = re.compile(
    rf"{PLAIN_RATE.pattern}|\\[dt]?frac\s*\{{\s*(?:d|\\mathrm|\\partial)[^=]{{3,60}}=|\\dot\b[^=]{{1,30}}="
)
HEAD = re.compile(
    rf"(?:\\?{NAME}|\\math[a-z]+\{{\w\}})(?:[_^](?:\{{[^{{}}]*\}}|\\?\w+|\*)){{0,2}}\*?(?:\([\w, ]+\))?\s*:?="
)
ITEM = re.compile(r"\s*(?:[-*+>•] +|\(?\d{1,2}[.)] +)?")
NUMBERED = re.compile(r"[,.;]?\s+(\(\d{1,2}(?:\.\d+)?[a-z]?\))\s*$")
PROSE = re.compile(
    r"(?<![\w\\{])(?:[Tt]he|is|are|be|of|to|in|and|or|for|with|where|if|then|that|which|we|as|at|by|per|days?|years?)"
    r"(?![\w}*/])|[$#\"`@]|://|==|<-|[a-z]\.[a-z]|\\(?:begin|end|item|cite)"
)
FUNCTIONS = ("exp", "log", "ln", "min", "max", "sin", "cos")
PIECE = re.compile(rf"{SLASHED}|{NAME}|\d+\.?\d*[eE][-+]?\d+|\*\*|<=|>=|.")
WORD_STATE = re.compile(
    r"(?:\\[dt]?frac\s*\{\s*d\s*(?:\}\s*\{\s*d\s*t\s*\}\s*)?|\\dot\s*(?=\{))\{?\s*([A-Z][a-z]{2,})(?![A-Za-z])"
)
MAX_LINE = 2000


def equation_in(line: str) -> str:
    """The equation that a line consists of, or nothing."""
    if "=" not in line or len(line) > MAX_LINE:
        return ""
    text = ITEM.sub("", line, count=1).strip()
    if re.match(rf"[^=]*{NAME}'\[t\] *==", text):  # Mathematica, perhaps within a list
        text = re.sub(r"^[^=]*\{|\}?[,;]?$", "", text.replace("[t]", "(t)").replace("==", "=", 1)).strip()
    whole = text.count("{") == text.count("}") and not text.endswith("=")
    return text if whole and (RATE.match(text) or HEAD.match(text)) and not PROSE.search(text) else ""


def is_rate(line: str) -> bool:
    return bool(RATE.match(equation_in(line)))


class Names:
    """The names of several letters in a text. Those of states are known from their derivatives."""

    def __init__(self, text: str) -> None:
        lines = [found for line in text.split("\n") if (found := equation_in(line)) and "\\" not in found]
        self.states = {next(filter(None, match.groups())) for line in lines if (match := PLAIN_RATE.match(line))}
        self.defined = {match[1] for line in lines if (match := re.match(rf"({NAME})\s*=", line))}
        self.starred = any(re.search(r"[\w)] ?\* ?[\w(]", line) for line in lines)
        words = {*WORD_STATE.findall(text), *(state for state in self.states if re.fullmatch("[A-Z][a-z]+", state))}
        # States such as Sh and Ih show that subscripts were lost in pasting.
        lowered = Counter(state[1] for state in self.states if re.fullmatch("[A-Z][a-z]", state))
        self.subscripts = "".join(sorted(letter for letter, count in lowered.items() if count > 1))
        self.words = _any_of(word for word in words if len(word) > 2 or word[1] not in self.subscripts)

    def marked(self, tex: str) -> str:
        """A formula in LaTeX, with each word that names a state set as one name."""
        if self.subscripts:
            tex = re.sub(rf"(?<![A-Za-z\\{{])([A-Z])([{self.subscripts}])(?![a-z_}}])", r"\1_{\2}", tex)
        if self.words is None:
            return tex
        tex = re.sub(r"\{\s*(\(\s*t\s*\))\s*\}", r"\1", tex)
        tex = self.words.sub(lambda match: rf"\mathit{{{match[1]}}}" if match[1] else match[0], tex)
        return re.sub(r"(?<![a-z_^}])\{(\\mathit\{\w+\})\}", r"\1", tex)

    def latex(self, equation: str) -> str:
        """A pasted equation in LaTeX."""
        number = NUMBERED.search(equation)
        body = equation[: number.start()] if number else equation
        if "\\" not in body:
            body = self._converted([match.group() for match in PIECE.finditer(body)])
        return body + (rf" \tag{{{number[1][1:-1]}}}" if number else "")

    def _converted(self, pieces: list[str]) -> str:
        out, i = [], 0
        while i < len(pieces):
            piece, i = pieces[i], i + 1
            following = next((one for one in pieces[i : i + 9] if one.strip()), "")
            if piece in ("^", "**") and following == "*":
                continue
            if piece in ("^", "**", "sqrt", "√"):
                end = _end_of_operand(pieces, i)
                inner = [one for one in pieces[i:end] if one.strip()]
                inner = inner[1:-1] if inner[:1] in (["("], ["{"]) and inner[-1] in ")}" else pieces[i:end]
                out.append(("^" if piece in ("^", "**") else r"\sqrt") + f"{{{self._converted(inner).strip()}}}")
                i = end
            elif piece == "*":
                out.append("^*" if following in ("", "=", "+", "/", ")", ",", "*", "}") else r" \cdot ")
            elif rate := re.fullmatch(SLASHED, piece):
                opened, closed = (sum(map(piece.count, brackets)) for brackets in ("([", ")]"))
                fraction = rf"\frac{{d{self._word(rate[1] or rate[2]).strip()}}}{{dt}}"
                out.append("(" * (opened - closed) + fraction + ")" * (closed - opened))
            elif power := re.fullmatch(r"([\d.]+)[eE]([-+]?\d+)", piece):
                out.append(rf"({power[1]} \times 10^{{{int(power[2])}}})")
            else:
                out.append(self._word(piece) if re.fullmatch(NAME, piece) else piece)
        return "".join(out)

    def _word(self, word: str) -> str:
        if word in FUNCTIONS:
            return rf"\{word} "
        if self.subscripts and "_" not in word:
            factors = re.findall(rf"({LETTER})(\d*[{self.subscripts}]*)", word)
            if any(low for _, low in factors) and (len(factors) == 1 or not self.starred or not word.isascii()):
                return " ".join(self._name(f"{letter}_{low}") for letter, low in factors)
        known = self.states | self.defined
        if word in known or not word.isascii():
            return self._name(word) if word in known else word
        if ways := segmentations(word, lambda piece: piece in known or piece in LETTER_COMMANDS):
            return " ".join(map(self._name, ways[0]))
        # Where products are written with stars, a word is a product only if it is made of known names.
        if self.starred or not word.isalpha():
            return self._name(word)
        return " ".join(map(self._name, _longest_first(word, known)))

    def _name(self, word: str) -> str:
        base, _, subscript = word.partition("_")
        if not subscript and (numbered := re.fullmatch(r"(\D+)([0-9]+)", base)):
            base, subscript = numbered.groups()
        base = GREEK.get(base, base)
        tex = rf"\{base}" if base in LETTER_COMMANDS else rf"\mathit{{{base}}}" if base[1:] and base.isascii() else base
        subscript = subscript.strip("{}").replace("_", ",")
        subscript = rf"\{subscript}" if subscript in LETTER_COMMANDS else subscript
        return f"{tex}_{{{subscript}}}" if subscript else tex + " " * (base in LETTER_COMMANDS)


def _longest_first(word: str, known: set[str]) -> list[str]:
    return re.findall("|".join([*sorted(map(re.escape, known | LETTER_COMMANDS), key=len, reverse=True), "."]), word)


def _any_of(words: Iterable[str]) -> re.Pattern[str] | None:
    choice = "|".join(sorted(words, key=len, reverse=True))
    kept = r"\\(?:text|math|operatorname)[a-z]*\s*\{[^{}]*\}|\\[A-Za-z]+|_\{[^{}]*\}"
    return re.compile(rf"{kept}|({choice})(?![a-z])") if choice else None


def _end_of_operand(pieces: list[str], i: int) -> int:
    while i < len(pieces) and pieces[i] in (" ", "-", "+"):
        i += 1
    if pieces[i : i + 1] not in (["("], ["{"]):
        number = re.match(r"[\d.]*\d", "".join(pieces[i : i + 20]))
        return min(i + (len(number.group()) if number else 1), len(pieces))
    depth = 0
    for k in range(i, len(pieces)):
        depth += (pieces[k] in "({") - (pieces[k] in ")}")
        if depth == 0:
            return k + 1
    return len(pieces)
