"""The values that a manuscript gives its parameters, in tables, captions and sentences, and where each set holds."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from sympy import Symbol

from verify.documents.document import Formula, Place, Spans, Table
from verify.drafting.evidence import phrases
from verify.drafting.models.totals import at_start
from verify.drafting.text.statements import Statement, name_of
from verify.drafting.text.text import Text, cited
from verify.notation.names import Name, loose
from verify.notation.operators import ShapeError, scalar
from verify.notation.spellings import respelled
from verify.notation.tree import FormulaError
from verify.papers.scope import Scope

POWER = r"10\s*\^\s*(?:\{\s*[-+]?\s*\d{1,2}\s*\}|[-+]\d{1,2}|\d)"
DECIMAL = rf"(?:{POWER}|(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{{1,2}}|\s*\\times\s*{POWER})?)"
PRODUCT = rf"{DECIMAL}(?:\s*\\times\s*{DECIMAL})*"
AMOUNT = re.compile(
    rf"(?P<sign>[-+]?)\s*(?P<number>\\[dt]?frac\s*\{{\s*{PRODUCT}\s*\}}\s*\{{[\s(]*{PRODUCT}[\s)]*\}}|\\[dt]?frac\d\d"
    rf"|{PRODUCT}(?:\s*/\s*(?:{DECIMAL}|\(\s*{PRODUCT}\s*\)))?)(?P<percent>\s*\\?%)?"
)
# After a value may stand its unit, its source, or its range in brackets.
AFTER = re.compile(
    r"[\s.,;*]*$|\s*(?:/\s*)?(?:\\(?:text|math)[a-z]*\s*\{\s*/?)?(?!to\b|or\b)[A-Za-z]{3}|\s*(?:[(\[]|\\pm|±)"
)
DAILY = re.compile(r"\s*(?:\\(?:text|math)[a-z]*\s*)?\{?\s*(?:d|y|yr|h|wk)\s*\}?\s*\^\s*\{\s*-1\s*\}")
INVERSE = re.compile(r"1\s*/(.+)|(.+)\^\{\s*-1\s*\}|\\[dt]?frac\s*\{?1\}?\s*\{(.+)\}")
RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
DAYS = {"week": 7, "month": 30, "year": 365}
RECENT = 8  # sets of values that a number may come from


class Amount(NamedTuple):
    text: str  # as it goes into the paper file
    value: float
    unit: float  # of its last digit; 0 for a fraction
    digits: int  # that count


@dataclass(eq=False)
class Setting:
    """Values that are given together: in one passage, one caption, or one column of a table."""

    start: int
    end: int
    name: str
    is_table: bool = False
    values: dict[str, Amount] = field(default_factory=dict)  # by `key_of`
    is_clear: bool = True  # False for one of several columns, with mixed units, or with a doubt about its characters


class Choice(NamedTuple):
    """The values for one reported number."""

    values: dict[str, Amount]
    settings: tuple[Setting, ...]
    is_stated: bool  # the text leaves no other choice

    @property
    def words(self) -> str:
        return " and ".join(setting.name for setting in self.settings)


class Column(NamedTuple):
    """The numbers of a table that stand beside names."""

    head: str
    cells: dict[str, tuple[Amount, Place]]
    formulas: dict[str, Formula]  # of sensitivity indices


def key_of(name: str) -> str:
    """Tables often print a subscript on the line."""
    return loose(name).replace("_", "")


@lru_cache(maxsize=1 << 12)
def amount_in(tex: str) -> Amount | None:
    """The number that a side or a cell starts with, unless it is a range, a list or a factor."""
    tex = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda match: f"^{{{match[0].translate(RAISED)}}}", respelled(tex)).strip()
    tex = re.sub(r"\s*(?:[×·*]|\\cdot|(?<=\d) ?x ?(?=10))\s*(?=\d)", r" \\times ", tex).replace("{,}", ",")
    tex = re.sub(r"^([-+]?0|\d+(?=,\d{1,2}(?!\d)|,\d{4})),(?=\d+(?![\d.,]))", r"\1.", tex)  # a decimal comma
    tex = re.sub(r"(?<![\d.])[1-9]\d{0,2}(?:[,  ]\d{3})+(?!\d)", lambda match: re.sub(r"\D", "", match[0]), tex)
    tex = re.sub(r"(?<=\d) ?([eE]) ?([-+]) ?(?=\d)", r"\1\2", tex)
    match = AMOUNT.match(tex) if len(tex) < 200 else None
    if not match or not (AFTER.match(tex, match.end()) or DAILY.match(tex, match.end())):
        return None
    number = re.sub(r"\^\s*([-+]\d+)", r"^{\1}", match["number"]) + r"\%" * bool(match["percent"])
    text = "-" * (match["sign"] == "-") + number
    text = f"${text}$" if re.search(r"[\\{]", text) else text
    try:
        value = float(scalar(Scope().read(text)))
    except (FormulaError, ShapeError, TypeError):
        return None
    if not re.fullmatch(DECIMAL, match["number"]) or re.fullmatch(POWER, match["number"]):
        return Amount(text, value, 0, 0)
    digits = re.match(r"[\d.]+", number)[0]  # type: ignore[index]
    scale = abs(value) / float(digits) if value else 1
    return Amount(text, value, scale / 10 ** len(digits.partition(".")[2]), len(digits.replace(".", "").lstrip("0")))


def words_in(cell: Spans) -> str:
    return " ".join("".join(span if isinstance(span, str) else span.tex for span in cell).split())


def _assigned(tex: str, amount: Amount) -> tuple[str, Amount] | None:
    """The name that a side gives a value, also where it is a rate's inverse."""
    if name := name_of(at_start(tex)):
        return name, amount
    inverse = INVERSE.fullmatch(tex)
    if inverse and amount.value and (name := name_of("".join(filter(None, inverse.groups())))):
        return name, Amount(rf"$\frac{{1}}{{{amount.text.strip('$')}}}$", 1 / amount.value, 0, 0)
    return None


def _label(cell: Spans) -> str:
    """The symbol that a cell consists of, or that stands in brackets at its end."""
    words, formulas = respelled(words_in(cell)), [span for span in cell if isinstance(span, Formula)]
    bracketed = len(formulas) == 1 and words.rstrip(") ").endswith(formulas[0].tex) and re.search(r"[(,]", words)
    if bracketed and "(0)" not in words:
        return respelled(formulas[0].tex)
    lettered = re.fullmatch(r"([^\W\d_]) ?(\d{1,2}|(?<![A-Za-z])[A-Za-z]{1,2})", words)
    return f"{lettered[1]}_{{{lettered[2]}}}" if lettered else words.removesuffix("(t)")


def columns_of(table: Table) -> list[Column]:
    """Names may stand in several columns, each with its numbers to its right; or in the head, above their numbers."""
    rows: Sequence[Sequence[Spans]] = table.rows[:300]
    heads = [cell for cell in rows[0] if name_of(_label(cell))] if rows else []
    if len(heads) > 1 and not any(amount_in(words_in(cell)) for cell in rows[0]):
        rows = [((), *row) if len(row) < len(rows[0]) else row for row in rows]
        rows = list(zip(*(row for row in rows if len(row) == len(rows[0])), strict=True))
    found: dict[tuple[str, int], Column] = {}
    for row in rows:
        label, start, sign = "", 0, ""
        for k, cell in enumerate(row):
            amount, head = amount_in(words_in(cell)), words_in(rows[0][k]) if k < len(rows[0]) else ""
            head = "" if amount_in(head) else head
            if amount and sign and amount.value > 0:  # the sign has a column of its own
                amount = amount_in(sign + words_in(cell))
            sign = "-" if phrases.SIGN.search(head) and re.match("-|[Nn]eg", respelled(words_in(cell))) else ""
            if amount and label and not phrases.NO_VALUES.search(head):
                place = next(
                    (span.place for one in (cell, row[start]) for span in one if isinstance(span, Formula)), None
                )
                column = found.setdefault((head, k - start), Column(head, {}, {}))
                column.cells.setdefault(label, (amount, place or table.place))
            elif (
                label
                and phrases.INDICES.search(head)
                and len(cell) == 1
                and isinstance(cell[0], Formula)
                and "frac" in cell[0].tex
            ):
                found.setdefault((head, k - start), Column(head, {}, {})).formulas.setdefault(label, cell[0])
            elif not amount and _assigned(_label(cell), Amount("1", 1, 0, 0)) and not phrases.NO_VALUES.search(head):
                label, start = _label(cell), k
    return list(found.values())


def setting_of(column: Column, table: Table, offset: int) -> Setting:
    """A head such as a = 0.1 is one more value."""
    name, _, value = column.head.partition("=")
    pairs = [(label, amount) for label, (amount, _) in column.cells.items()] + [(name, amount_in(value))]
    found = filter(None, (_assigned(label, amount) for label, amount in pairs if amount))
    name = table.label or f"the table at {cited(table.place)}"
    return Setting(offset, offset, name, True, {key_of(x): amount for x, amount in found})


def is_of_indices(column: Column, table: Table) -> bool:
    about = phrases.SENSITIVITY.search(words_in(table.caption))
    signed = any(amount.value < 0 for amount, _ in column.cells.values())
    return bool(phrases.INDICES.search(column.head) or (about and signed))


class Values:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.settings = sorted([*self._tabled(), *self._stated()], key=lambda one: one.start)

    def _tabled(self) -> Iterator[Setting]:
        for offset, table in self.text.tables:
            columns = [one for one in columns_of(table) if not is_of_indices(one, table)]
            columns = [one for one in columns if all(amount.value >= 0 for amount, _ in one.cells.values())]
            formulas = [span for row in table.rows for cell in row for span in cell if isinstance(span, Formula)]
            cells = [words_in(cell) for row in table.rows for cell in row if len(words_in(cell)) < 30]
            is_clear = len(columns) == 1 and not _is_mixed(" ".join(cells)) and not any(x.doubt for x in formulas)
            for column in columns:
                yield (setting := replace(setting_of(column, table, offset), is_clear=is_clear))
                yield from [_per_day(setting, table)] * _is_mixed(" ".join(cells))

    def _stated(self) -> list[Setting]:
        text, settings, result = self.text, list[Setting](), -1
        stated = [(one.offset, list(_assignments(one)), one.doubt) for one in text.statements if one.relations]
        for offset, assignments, doubt in sorted([*stated, *_worded(text)], key=lambda one: one[0]):
            for name, amount in assignments:
                last = settings[-1] if settings else None
                if Name.of(name).base.removeprefix("cal") == "R" or Name.of(name).marks:
                    result = offset  # a result ends the values that lead up to it
                    continue
                apart = not last or offset - last.end > 400 or text.floating(offset) != text.floating(last.end)
                ended = last and ("\n\n" in text.prose[last.end : offset] or last.end < result < offset)
                if not last or apart or ended or key_of(name) in last.values:
                    caption = text.floating(offset)
                    settings.append(
                        last := Setting(offset, offset, (caption and caption.name) or cited(text.place(offset)))
                    )
                listed = re.match(r"⟦\d+⟧,? ?(?:and |or |to )?(?:⟦(\d+)⟧|\d)", text.prose[offset : offset + 30])
                several = listed and (not listed[1] or amount_in(text.statements[int(listed[1])].sides[0]))
                last.values[key_of(name)], last.end = amount, offset
                last.is_clear = last.is_clear and not doubt and not several
        for setting in settings:
            between = text.spelled_out(text.prose[setting.start : setting.end] + text.tail(setting.end)[:40])
            setting.is_clear = setting.is_clear and not _is_mixed(between)
        return settings

    def has(self, parameters: Collection[Symbol]) -> bool:
        """Whether each of these is given a value somewhere."""
        return all(any(key_of(x.name) in one.values for one in self.settings) for x in parameters)

    def choices(
        self, offset: int, needed: Collection[str], span: tuple[int, int], column: Setting | None = None
    ) -> list[Choice]:
        """The sets with all these parameters that a number may come from, the likeliest first by place and words alone.

        `span` is the part of the text that is about the model; `column` holds the values beside a number in a table.
        """
        text, keys = self.text, {key_of(x): x for x in needed}
        i = bisect_left(self.settings, offset, key=lambda one: one.start)
        near = [one for one in self.settings[max(0, i - 60) : i + 30] if span[0] <= one.start < span[1]]
        near = [
            one for one in near if not keys.keys().isdisjoint(one.values) and not (column and one.start == column.start)
        ]
        begins, ends = offset - len(text.sentence(offset)), offset + len(text.tail(offset))
        caption = text.floating(offset)
        opens = caption.start if caption else offset - len(text.before(offset, 1200).rpartition("\n\n")[2])
        words = text.prose[opens : caption.end if caption else ends]
        own = [
            one
            for one in near
            if not one.is_table and opens <= one.end and one.start < (caption.end if caption else ends)
        ]
        own.sort(key=lambda one: (one.end < begins, one.start > offset, abs(one.end - offset)))
        tables = {match[1] for match in phrases.TABLE.finditer(words)}
        bases = [one for one in near if len(one.values) > 1 or len(keys) == 1]
        bases.sort(
            key=lambda one: (
                one.name.rpartition(" ")[2] not in tables or not one.is_table,
                bool(text.floating(one.start)) and not one.is_table,
                one.start > offset and not one.is_table,
                2 * len(keys.keys() & one.values) < len(keys),
                abs(one.start - offset),
            )
        )
        found: dict[tuple[Amount, ...], Choice] = {}
        for passages in (*([one] for one in own[:2]), own[:3], []):
            changes = [*filter(None, [column]), *passages]
            for base in (*changes[:1], *bases[:RECENT]):
                settings = tuple(dict.fromkeys([*changes, base]))
                values = {
                    x: next((s.values[key] for s in settings if key in s.values), None) for key, x in keys.items()
                }
                given = {x: amount for x, amount in values.items() if amount}
                if len(given) == len(keys):
                    rivals = [
                        s
                        for s in near
                        if any(s.values.get(k, given[x]).value != given[x].value for k, x in keys.items())
                    ]
                    is_local = base in (column, *own[:1]) or (
                        base.is_table and base.name.rpartition(" ")[2] in tables and not own[1:]
                    )
                    is_stated = all(s.is_clear for s in settings) and (is_local or set(rivals) <= set(settings))
                    found.setdefault(tuple(given.values()), Choice(given, settings, is_stated))
        return list(found.values())


def _assignments(statement: Statement) -> Iterator[tuple[str, Amount]]:
    sides = statement.sides[: 1 + next((i for i, x in enumerate((*statement.relations, "")) if x not in ("=", "≈")))]
    if (amount := next(filter(None, map(amount_in, sides[1:])), None)) and amount.value >= 0:
        yield from filter(None, (_assigned(side, amount) for side in sides[:-1]))


def _worded(text: Text) -> Iterator[tuple[int, list[tuple[str, Amount]], str]]:
    """As in "b is chosen as 0.1"."""
    for match in phrases.WORDED_VALUE.finditer(text.prose):
        name = name_of(str(text.statements[int(match["rank"])]) if match["rank"] else match["letter"])
        value = match["digits"] or str(text.statements[int(match["value"])])
        if name and (amount := amount_in(re.split(r", |[.;](?: |$)", value)[0])) and amount.value >= 0:
            yield match.start(), [(name, amount)], ""


def _per_day(setting: Setting, table: Table) -> Setting:
    """With the rates that a table gives by the week, month or year as daily ones."""
    values = dict(setting.values)
    for row in table.rows:
        unit = phrases.PER_UNIT.search(
            " ¦ ".join(respelled(words_in(cell)) for cell in row if len(words_in(cell)) < 30)
        )
        key = next((key for cell in row if (key := key_of(name_of(_label(cell)) or "")) in values), None)
        if unit and key and (days := DAYS[(unit[1] or unit[2]).lower()]):
            text, value = values[key].text.strip("$"), values[key].value
            values[key] = Amount(rf"$\frac{{{text}}}{{{days}}}$", value / days, 0, 0)
    return replace(setting, values=values)


def _is_mixed(words: str) -> bool:
    return len({unit.lower() for unit in phrases.UNITS.findall(words)}) > 1
