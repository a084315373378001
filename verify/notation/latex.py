"""The lexer of LaTeX, as papers print it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from verify.notation.leibniz import derivative
from verify.notation.names import Vocabulary, segmentations
from verify.notation.tex import Atom, atoms_of
from verify.notation.texnames import FONTS, Written, argument_at, read_name, without_fonts, word_of
from verify.notation.tokens import SIGNS, Token, function_named
from verify.notation.tree import FormulaError, Span

COMMANDS = {
    **dict.fromkeys([r"\cdot", r"\times", r"\ast", r"\cdotp", "."], SIGNS["*"]),
    **dict.fromkeys([r"\le", r"\leq", r"\leqslant", r"\leqq"], SIGNS["<="]),
    **dict.fromkeys([r"\ge", r"\geq", r"\geqslant", r"\geqq"], SIGNS[">="]),
    **dict.fromkeys([r"\ne", r"\neq"], SIGNS["!="]),
    **dict.fromkeys([":=", r"\equiv", r"\triangleq", r"\coloneqq"], SIGNS["="]),
    **dict.fromkeys([r"\{", r"\lbrace"], ("OPEN", "{")), **dict.fromkeys([r"\}", r"\rbrace"], ("CLOSE", "}")),
    **dict.fromkeys([r"\land", r"\wedge"], ("AND", "and")), **dict.fromkeys([r"\lor", r"\vee"], ("OR", "or")),
    r"\lt": SIGNS["<"], r"\gt": SIGNS[">"], r"\pm": SIGNS["±"], r"\mp": SIGNS["∓"], r"\div": SIGNS["/"],
    r"\lbrack": SIGNS["["], r"\rbrack": SIGNS["]"], r"\vert": SIGNS["|"],
    r"\lvert": ("OPEN", "|"), r"\rvert": ("CLOSE", "|"),
    **SIGNS,
}  # fmt: skip
FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac", r"\cfrac", r"\nicefrac")
OPERATORS = (r"\exp", r"\ln", r"\log", r"\min", r"\max", r"\det", r"\arccos")
MATRICES = {
    "matrix": "(",
    "smallmatrix": "(",
    "array": "(",
    "pmatrix": "(",
    "bmatrix": "[",
    "Bmatrix": "[",
    "vmatrix": "|",
}
LAYOUTS = ("aligned", "split", "gathered", "align", "equation", "multline", "multlined", "gather")
WORDS = {"and": "AND", "or": "OR", "otherwise": "ELSE", "else": "ELSE", "if": "", "for": "", "when": ""}
NUMBER = r"(?:[0-9]+(?:\\,[0-9]{3}(?![0-9]))*(?:(?:\.|\{,\})[0-9]+)?|\.[0-9]+)"
DECIMAL, SCIENTIFIC = re.compile(NUMBER + r"(?:\s*\\%)?"), re.compile(NUMBER + r"[eE][-+−]?[0-9]+")


def lex_latex(text: str, vocabulary: Vocabulary) -> list[Token]:
    body = re.fullmatch(r"\s*(?:\$\$?|\\\(|\\\[)?(.*?)(?:\$\$?|\\\)|\\\])?\s*", text, re.DOTALL)
    assert body is not None
    atoms = list(atoms_of(text, *body.span(1)))
    while atoms and atoms[-1].text in (".", ",", ";", r"\\"):
        atoms.pop()
    lexer = _Lexer(text, vocabulary)
    lexer.run(atoms)
    return lexer.tokens


def _with_environments(atoms: Sequence[Atom]) -> list[Atom]:
    r"""Plain TeX's \pmatrix{a & b \cr ...}, \matrix and \cases as the environments of those names."""
    found: list[Atom] = []
    for atom in atoms:
        if atom.text == "{" and found and found[-1].text in (r"\matrix", r"\pmatrix", r"\bmatrix", r"\cases"):
            command, end = found.pop(), (atom.span[1] - 1, atom.span[1])
            rows = _with_environments(atom.inner)
            found += [Atom(r"\begin", command.span), Atom(command.text[1:], command.span), *rows]
            found += [Atom(r"\end", end), Atom(command.text[1:], end)]
        else:
            found.append(replace(atom, text=r"\\") if atom.text == r"\cr" else atom)
    return found


def _with_cases(atoms: Sequence[Atom]) -> Sequence[Atom]:
    """An array with a brace on its left alone is the older way to write cases."""
    texts = ["".join(atom.text for atom in one.contents) for one in atoms]
    for k in range(len(atoms)):
        if texts[k : k + 3] == [r"\{", r"\begin", "array"] and r"\end" in texts[k:]:
            end = texts.index(r"\end", k)
            if texts[end + 1 : end + 2] == ["array"] and texts[end + 2 : end + 3] != [r"\}"]:
                first, last = (Atom("cases", atoms[j].span) for j in (k + 3, end + 1))
                begin = Atom(r"\begin", atoms[k].span)
                return _with_cases([*atoms[:k], begin, first, *atoms[k + 4 : end + 1], last, *atoms[end + 2 :]])
    return atoms


def _logarithm(atoms: Sequence[Atom], i: int) -> tuple[str, int]:
    """The function of a logarithm that may have the base e and a power, and the index after these."""
    name, end = "log", i + 1
    while end + 1 < len(atoms) and atoms[end].text in ("_", "^"):
        script, after = argument_at(atoms, end + 1, atoms[end])
        written = atoms[end].text + (word_of(script.contents) or "")
        if not re.fullmatch(r"_e|\^[1-9]", written):
            raise FormulaError("a logarithm takes only the base e, and a power from 1 to 9", script.span)
        name, end = name + written.removeprefix("_e"), after
    return name, end


class _Lexer:
    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self.text, self.vocabulary = text, vocabulary
        self.tokens: list[Token] = []
        self.environments: list[str] = []

    def emit(self, kind: str, text: str, span: Span) -> None:
        self.tokens.append(Token(kind, text, span))

    def run(self, atoms: Sequence[Atom]) -> None:
        texts = [atom.text for atom in atoms]
        if texts.count(r"\over") == 1 and 0 < (k := texts.index(r"\over")) < len(atoms) - 1:
            top, bottom = (Atom("{", (s[0].span[0], s[-1].span[1]), tuple(s)) for s in (atoms[:k], atoms[k + 1 :]))
            atoms = [Atom(r"\frac", atoms[k].span), top, bottom]
        atoms, i = self._with_words(_with_cases(_with_environments(atoms))), 0
        while i < len(atoms):
            i = self._step(atoms, i)

    def _braced(self, argument: Atom) -> None:
        self.emit("OPEN", "", (argument.span[0], argument.span[0]))
        self.run(argument.contents)
        self.emit("CLOSE", "", (argument.span[1], argument.span[1]))

    def _with_words(self, atoms: Sequence[Atom]) -> list[Atom]:
        """Join the letters that spell one declared name, or a function without its backslash."""
        joined: list[Atom] = []
        i = 0
        while i < len(atoms):
            j = i
            while (
                j < len(atoms)
                and atoms[j].is_letter
                and len(atoms[j].text) == 1
                and (j == i or atoms[j].span[0] == atoms[j - 1].span[1])
            ):
                j += 1
            if j - i < 2 or (i and atoms[i - 1].text in ("_", "^", *FRACTIONS)):
                joined.append(atoms[i])
                i += 1
                continue
            word, start = "".join(atom.text for atom in atoms[i:j]), atoms[i].span[0]
            ways = segmentations(word, lambda piece: piece in self.vocabulary.bases or "\\" + piece in OPERATORS)
            if len(ways) > 1:
                raise FormulaError(
                    f"{word} has two readings: {'*'.join(ways[0])} and {'*'.join(ways[1])}", (start, start + len(word))
                )
            for piece in ways[0] if ways else word:
                operator = "\\" + piece in OPERATORS and piece not in self.vocabulary.bases
                joined.append(Atom("\\" * operator + piece, (start, start + len(piece))))
                start += len(piece)
            i = j
        return joined

    def _step(self, atoms: Sequence[Atom], i: int) -> int:
        """Emit the tokens of what starts at atom i, and return the index after it."""
        atom = atoms[i]
        if atom.role == "name":
            self.emit("NAME", atom.text, atom.span)
            return i + 1
        if (atom.is_digit or atom.text == ".") and (end := self._number(atoms, i)):
            return end
        if atom.text == r"\not" and [a.text for a in atoms[i + 1 : i + 2]] == ["="]:
            self.emit("REL", "!=", (atom.span[0], atoms[i + 1].span[1]))
            return i + 2
        if atom.text in FRACTIONS:
            return self._fraction(atoms, i)
        if atom.text in (r"\begin", r"\end", "&", r"\\"):
            return self._layout(atoms, i)
        if atom.text == r"\sqrt":
            return self._root(atoms, i)
        if atom.text in OPERATORS:
            name, end = _logarithm(atoms, i) if atom.text in (r"\ln", r"\log") else (atom.text[1:], i + 1)
            self._function(name, (atom.span[0], atoms[end - 1].span[1]), atoms[end : end + 1])
            return end
        if atom.text in FONTS and i + 1 < len(atoms) and (word := word_of(atoms[i + 1].contents)) in WORDS:
            if WORDS[word]:
                self.emit(WORDS[word], word, (atom.span[0], atoms[i + 1].span[1]))
            return i + 2
        if end := self._slashed_derivative(atoms, i):
            return end
        if written := read_name(atoms, i, self.vocabulary):
            return self._name(atoms, i, written)
        if atom.text == "^":
            argument, end = argument_at(atoms, i + 1, atom)
            self._exponent(argument)
            return end
        if atom.text == "{":
            self._braced(atom)
        elif atom.text in ("|", r"\vert") and atom.role in ("left", "right"):
            self.emit("OPEN" if atom.role == "left" else "CLOSE", "|", atom.span)
        elif atom.text in COMMANDS:
            # A line break often repeats the sign of a product.
            if not (
                COMMANDS[atom.text][0] == "TIMES"
                and self.tokens
                and self.tokens[-1].kind == "TIMES"
                and atoms[i - 1].text in ("&", r"\\")
            ):
                self.emit(*COMMANDS[atom.text], atom.span)
        elif atom.text not in FONTS:
            raise FormulaError(f"{atom.text} has no meaning in a formula", atom.span)
        return i + 1

    def _number(self, atoms: Sequence[Atom], i: int) -> int | None:
        start, limit = atoms[i].span[0], atoms[-1].span[1]
        match = SCIENTIFIC.match(self.text, start, limit)
        if not match or {"e", "E"} & set(match.group()) & self.vocabulary.bases:
            match = DECIMAL.match(self.text, start, limit)
        if match and re.fullmatch(r"[1-9][0-9]{0,2}\{,\}[0-9]{3}", match.group()):
            raise FormulaError("a decimal comma or a thousands separator: write 0.5 and 1000", match.span())
        if match:
            self.emit(
                "NUMBER", re.sub(r"\\,?|\s", "", match.group()).replace("{,}", ".").replace("−", "-"), match.span()
            )
            return next((j for j in range(i, len(atoms)) if atoms[j].span[0] >= match.end()), len(atoms))
        digits = list(takewhile(lambda atom: atom.is_digit, atoms[i:]))  # raised or lowered in Unicode
        if digits:
            self.emit("NUMBER", "".join(atom.text for atom in digits), (start, digits[-1].span[1]))
        return i + len(digits) if digits else None

    def _exponent(self, argument: Atom) -> None:
        letters = [atom.text for atom in without_fonts(argument.contents)]
        if letters in ([r"\top"], [r"\intercal"]) or (
            letters == ["T"] and self.tokens and self.tokens[-1].kind != "NAME" and "T" not in self.vocabulary.names
        ):
            self.emit("PRIME", "T", argument.span)
        else:
            self.emit("CARET", "^", argument.span)
            self._braced(argument)

    def _function(self, name: str, span: Span, following: Sequence[Atom]) -> None:
        opens = bool(following) and (following[0].text == "{" or COMMANDS.get(following[0].text, ("", ""))[0] == "OPEN")
        self.emit("FUNC" if opens else "PREFIX", name, span)

    def _name(self, atoms: Sequence[Atom], i: int, written: Written) -> int:
        name, end = str(written.name), written.end
        span = (atoms[i].span[0], atoms[end - 1].span[1])
        after = [atom.text for atom in atoms[end : end + 3]]
        if after and atoms[end].is_digit and atoms[end].span[0] == span[1] and atoms[end - 1].is_letter:
            if not self.vocabulary.resolve(name + after[0]):
                raise FormulaError(
                    f"this has two readings: {name}_{after[0]} and {name}*{after[0]}", (span[0], atoms[end].span[1])
                )
            name, end, span = name + after[0], end + 1, (span[0], atoms[end].span[1])
        function = function_named(name, self.vocabulary)
        if (
            function
            and not written.exponent
            and not written.dots
            and (after[:1] in (["("], ["["]) or function not in self.vocabulary.functions)
        ):
            self._function(function, span, atoms[end : end + 1])
            return end
        name = self.vocabulary.resolve(name) or name
        if name.removesuffix("_star") in self.vocabulary.varying and after == ["(", "t", ")"]:
            end, span = end + 3, (span[0], atoms[end + 2].span[1])
        # The span of a name leaves out a power that follows it, so that either can be edited.
        power = written.exponent
        plain_power = (
            power
            and power.span[1] >= span[1] - 1
            and (caret := self.text.rfind("^", span[0], power.span[0])) > 0
            and not written.name.marks
        )
        self.emit("NAME", name, (span[0], caret) if plain_power else span)
        for _ in range(written.dots):
            self.emit("PRIME", "'", span)
        if power:
            self._exponent(replace(power, span=(caret + 1, span[1])) if plain_power else power)
        return end

    def _root(self, atoms: Sequence[Atom], i: int) -> int:
        texts = [atom.text for atom in atoms[i + 1 : i + 12]]
        degree = atoms[i + 2 : i + 1 + texts.index("]")] if texts[:1] == ["["] and "]" in texts else ()
        argument, end = argument_at(atoms, i + 1 + (len(degree) + 2 if degree else 0), atoms[i])
        self._call("sqrt", [argument.contents, *[degree] * bool(degree)], (atoms[i].span[0], argument.span[1]))
        return end

    def _call(self, function: str, arguments: Sequence[Sequence[Atom]], span: Span) -> None:
        self.emit("FUNC", function, span)
        self.emit("OPEN", "", span)
        for k, argument in enumerate(arguments):
            if k:
                self.emit("COMMA", ",", span)
            self.run(argument)
        self.emit("CLOSE", "", span)

    def _fraction(self, atoms: Sequence[Atom], i: int) -> int:
        top, end = argument_at(atoms, i + 1, atoms[i])
        bottom, end = argument_at(atoms, end, atoms[i])
        found = derivative(top.contents, bottom.contents, self.vocabulary)
        if found is None:
            self.emit("FRAC", "", atoms[i].span)
            self._braced(top)
            self._braced(bottom)
            return end
        subject = found.subject
        if not subject:
            subject = self._operand(atoms, end, atoms[i])
            end += len(subject)
            while end + 1 < len(atoms) and atoms[end].text == "^":
                subject, end = [*subject, *atoms[end : end + 2]], end + 2
            if end < len(atoms) and (atoms[end].is_letter or atoms[end].text in ("(", "[")):
                raise FormulaError(
                    "this has two readings: the derivative of the first factor, and of the product",
                    (atoms[i].span[0], atoms[end].span[1]),
                )
        span = (atoms[i].span[0], atoms[end - 1].span[1])
        if found.along_orbit:
            self.emit("FRAC", "", span)
            for side in (subject, found.variables):
                self.emit("OPEN", "", span)
                self._call("dot", [side], span)
                self.emit("CLOSE", "", span)
        elif {x.text for x in found.variables} == {"t"}:
            self._call("dot", [subject], span)
            self.tokens += [Token("PRIME", "'", span)] * (len(found.variables) - 1)
        else:
            self._call("diff", [subject, *([x] for x in found.variables)], span)
        return end

    def _operand(self, atoms: Sequence[Atom], i: int, operator: Atom) -> Sequence[Atom]:
        """The name or the bracket to which d/dt applies."""
        if i < len(atoms) and (written := read_name(atoms, i, self.vocabulary)):
            timed = [atom.text for atom in atoms[written.end : written.end + 3]] == ["(", "t", ")"]
            return atoms[i : written.end + 3 * timed]
        depth = 0
        for j in range(i, len(atoms)):
            depth += {"OPEN": 1, "CLOSE": -1}.get(COMMANDS.get(atoms[j].text, ("", ""))[0], 0)
            if depth == 0 and (j > i or atoms[j].text == "{"):
                return atoms[i : j + 1]
            if depth <= 0:
                break
        raise FormulaError("a name or a bracket must follow this derivative", operator.span)

    def _slashed_derivative(self, atoms: Sequence[Atom], i: int) -> int | None:
        if atoms[i].text != "d" or i + 4 >= len(atoms) or not (written := read_name(atoms, i + 1, self.vocabulary)):
            return None
        end = written.end + 3 * ([atom.text for atom in atoms[written.end : written.end + 3]] == ["(", "t", ")"])
        if [atom.text for atom in atoms[end : end + 3]] != ["/", "d", "t"]:
            return None
        self._call("dot", [atoms[i + 1 : end]], (atoms[i].span[0], atoms[end + 2].span[1]))
        return end + 3

    def _layout(self, atoms: Sequence[Atom], i: int) -> int:
        """Environments. Outside a matrix or cases, & and a line break only arrange the page."""
        atom = atoms[i]
        inside = bool(self.environments) and self.environments[-1] not in LAYOUTS
        if inside and atom.text != r"\begin":
            while self.tokens[-1].kind == "COMMA" or (
                atom.text == r"\end" and self.tokens[-1].kind in ("ROW", "TIMES")
            ):
                self.tokens.pop()
        if atom.text in ("&", r"\\"):
            if inside:
                self.emit("CELL" if atom.text == "&" else "ROW", "", atom.span)
            return i + 1
        argument, end = argument_at(atoms, i + 1, atom)
        name, span = "".join(a.text for a in argument.contents).rstrip("*"), (atom.span[0], argument.span[1])
        if name not in (*MATRICES, *LAYOUTS, "cases", "dcases"):
            raise FormulaError(f"the environment {name} has no meaning in a formula", span)
        if atom.text == r"\begin":
            self.environments.append(name)
        elif not self.environments or self.environments.pop() != name:
            raise FormulaError(f"no {name} was begun", span)
        if name not in LAYOUTS:
            self.emit("BEGIN" if atom.text == r"\begin" else "END", MATRICES.get(name, "cases"), span)
        return end + (name == "array" and atom.text == r"\begin")
