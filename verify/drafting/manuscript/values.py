"""Parameter values, and the numbers that a manuscript reports from them."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache

from verify.drafting.manuscript.context import Context
from verify.drafting.manuscript.document import MARK, Document
from verify.drafting.manuscript.equilibria import states_named, tuple_in
from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.glossary import NUMBER, tree_of
from verify.drafting.manuscript.matrices import orders
from verify.drafting.manuscript.probe import Probe, balanced
from verify.drafting.manuscript.reproduction import EXACT, is_reproduction_number, sensitivity
from verify.drafting.manuscript.statements import Statement, name_of
from verify.drafting.manuscript.symbols import point_in, undecorated
from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.notation.names import Vocabulary
from verify.notation.parser import parse
from verify.notation.tree import Node

DECIMAL = re.compile(r"[-+]?\d+(?:\.\d+)?(?:\s*\\(?:times|cdot)\s*10\s*\^\s*\{?\s*-?\d+\s*\}?)?")
CELL = re.compile(
    r"\s*(\d+(?:\.\d+)?(?:[eE]-?\d+)?(?:\s*/\s*\d+(?:\.\d+)?)?)\s*(?:\(?(?:per |/)?[a-z]+s?\)?\s*(?:⟦\d+⟧)?)?\s*"
)
UNITS = re.compile(r"\b(hour|day|week|month|year)s?\b", re.IGNORECASE)
CITES_VALUES = r"\b(values?|table|baseline|parameters?)\b"
FOLLOWS = (
    r"\b(get|obtain|find|giv|yield|then|so\b|thus|hence|result|have|which|when|with|for which|lead|comput"
    r"|calculat|becomes|case|here)"
)
OTHER_SOURCE = (
    r"estimat|report|literature|\bvar(y|ies|ying)\b|\bincreas|\bdecreas|\breduc|\bdoubl|\bhalv|\bchang|without"
    r"|absence|\bif\b"
)
RECENT = 6  # sets of values that a number may come from


@dataclass(eq=False)
class Setting:
    """Values that are given together: in one passage, or in one table."""

    start: int
    end: int
    line: int
    table: bool
    values: dict[str, str] = field(default_factory=dict)
    clear: bool = True  # False for a table with several columns of numbers, or with mixed units


@lru_cache(maxsize=1 << 10)
def _number(tex: str) -> float | None:
    value = Probe({})(tree_of(tex, Vocabulary())) if NUMBER.fullmatch(tex) else None
    return value if isinstance(value, float) else None


def _assignments(statement: Statement, document: Document) -> Iterator[tuple[str, str, bool, bool]]:
    """Each name with its value, whether it stands in a table, and whether that is its only value there."""
    sides, prose = statement.equal, document.prose
    if len(sides) > 1 and (value := next((side for side in sides[1:] if _number(side) is not None), None)):
        for side in sides:
            if name := name_of(side):
                yield name, value, False, True
            elif (inverse := re.fullmatch(r"1\s*/(.+)|(.+)\^\{-1\}", side)) and (
                name := name_of((inverse[1] or inverse[2]).strip())
            ):
                yield name, f"1/({value})", False, True
    elif len(statement.sides) == 1 and (name := name_of(sides[0])) and not statement.formula.display:
        start = prose.rfind("\n", max(0, statement.offset - 400), statement.offset) + 1
        cells = re.split(r"[|\t]", prose[start : start + 800].partition("\n")[0] if start else "")
        own = next(
            (
                i
                for i, cell in enumerate(cells)
                if (mark := MARK.fullmatch(cell.strip())) and document.formulas[int(mark[1])] is statement.formula
            ),
            None,
        )
        found = [value for cell in cells[own + 1 :] if (value := _cell(cell, document))] if own is not None else []
        if found:
            yield name, found[0], True, len(found) == 1


def _cell(cell: str, document: Document) -> str | None:
    if mark := MARK.match(cell.strip()):
        tex = document.formulas[int(mark[1])].tex.strip()
        return tex if _number(tex) is not None else None
    return match[1] if (match := CELL.fullmatch(cell)) else None


def settings_of(statements: list[Statement], document: Document) -> list[Setting]:
    settings: list[Setting] = []
    result = -1  # where a number was last reported, which ends the values before it
    for statement in statements:
        for name, value, table, only in _assignments(statement, document):
            if is_reproduction_number(name) or name.endswith("_star"):
                result = statement.offset
                continue
            last, offset = settings[-1] if settings else None, statement.offset
            between = document.prose[last.end : offset] if last and offset - last.end < 500 else "§"
            apart = "§" in between or (
                not table and re.search(r"\n\s*\n[^⟦]*[A-Za-z]{3}[^⟦]*\n\s*\n|\.\s*\n\s*\n\s*[A-Z]", between)
            )
            if (
                last is None
                or apart
                or (not table and last.end < result < offset)
                or last.table != table
                or name in last.values
            ):
                settings.append(last := Setting(offset, offset, statement.place.line, table))
            last.values[name], last.end, last.clear = value, offset, last.clear and only
    for setting in settings:
        units = {unit.lower() for unit in UNITS.findall(document.prose[setting.start : setting.end + 60])}
        setting.clear = setting.clear and len(units) < 2
    return settings


def _last_place(tex: str) -> float:
    digits, _, power = re.sub(r"[\s{}]", "", tex).partition("10^")
    decimals = re.search(r"\.(\d+)", digits)
    return float(10.0 ** (min(300, int(power or 0)) - len(decimals[1] if decimals else "")))


def _is_allowed(context: Context, values: dict[str, str]) -> bool:
    """Values against the model's assumptions would make any claim vacuous."""
    probe = Probe({x: _number(text) for x, text in values.items()})
    trees = [parse(text, context.model.vocabulary) for text in context.model.assume]
    return all(value >= 0 for value in probe.values.values()) and all(probe(tree) in (True, None) for tree in trees)


def _scenarios(
    context: Context, settings: list[Setting], needed: list[str]
) -> Iterator[tuple[dict[str, str], Setting, bool]]:
    """The values that may be meant, the likeliest first, each with its passage and whether it is beyond doubt."""
    offset, prose, resolve = context.statement.offset, context.document.prose, context.model.vocabulary.resolve
    i = bisect_left(settings, offset, key=lambda setting: setting.start)

    @cache
    def own(setting: Setting) -> dict[str, str]:
        return {
            x: value for name, value in setting.values.items() if (x := resolve(name)) in context.model.parameters and x
        }

    @cache
    def distance(setting: Setting) -> tuple[bool, float]:
        between = prose[min(offset, setting.end) : max(offset, setting.start)][:3000]
        stops = len(re.findall(r"[.;]\s", between))
        return bool(re.search(r"\n\s*\n\s*[A-Z§•]", between)), stops + 0.5 * (setting.start > offset) + (
            setting.start > offset and stops > 0
        )

    near = [setting for setting in settings[max(0, i - RECENT) : i + 2] if own(setting)]
    bases = sorted(
        (s for s in settings[max(0, i - 40) : i + 20] if len(own(s)) > 1),
        key=lambda s: (s.start > offset, abs(s.start - offset)),
    )
    seen: list[dict[str, str]] = []
    for setting in dict.fromkeys([*sorted(near, key=lambda one: (distance(one), -one.start)), *bases[:RECENT]]):
        for base in [setting, *bases[:RECENT]]:
            values = {
                x: value
                for x, value in (own(base) | own(setting)).items()
                if x in needed or _is_allowed(context, {x: value})
            }
            if values not in seen and set(needed) <= values.keys() and _is_allowed(context, values):
                seen.append(values)
                rivals = [
                    s
                    for s in (*near, *bases)
                    if any(own(s).get(x, values[x]) != values[x] for x in needed) and s is not base
                ]
                alone = not distance(setting)[0] and (
                    base is setting or all(set(own(s)) & set(needed) <= set(own(setting)) for s in rivals)
                )
                yield values, setting, setting.clear and base.clear and (alone or not rivals)


def reported(context: Context, settings: list[Setting]) -> Iterator[Finding]:
    statement, model = context.statement, context.model
    run = 1 + next((i for i, sign in enumerate(statement.relations) if sign not in "=≈"), len(statement.relations))
    sides = statement.sides[:run]
    name, printed = name_of(sides[0]) or "", sides[-1]
    if (found := tuple_in(context, printed)) and not any(entry.names for entry in found[2]):
        yield from _point(context, settings, sides, *found)
    elif (index := sensitivity(context.fresh(), sides[0])) and DECIMAL.fullmatch(printed):
        if not EXACT.fullmatch(printed):
            yield from _claim(index[0], settings, [index[2]], index[1], [printed], run - 1)
    elif (
        run > 1
        and DECIMAL.fullmatch(printed)
        and printed.strip("+") not in ("0", "1")
        and name not in model.vocabulary.names
    ):
        state, shown = undecorated(name, model.vocabulary) or ("", None) if name else ("", None)
        if is_reproduction_number(name) and name.removeprefix("cal") != "R_0_star":
            own = context.fresh()
            tree = own.read(sides[0])
            if tree and not own.unknown and (own.bound or own.used):
                yield from _claim(own, settings, [tree], tree.text, [printed], run - 1)
        elif state in model.equations and shown is None and "star" in name:
            known = context.story.points.get((model.family, name))
            own = context.fresh(DISEASE_FREE if (context.worded_point or known) == DISEASE_FREE else ENDEMIC)
            yield from _claim(own, settings, [Node("name", state)], state, [printed], run - 1)


def _point(
    context: Context, settings: list[Setting], sides: tuple[str, ...], label: str, tex: str, entries: list[Node]
) -> Iterator[Finding]:
    label = label or (sides[0] if len(sides) > 1 else "")
    printed = [part.strip() for part in tex.strip("()[] ").split(",")]
    if (
        not label
        or "(0)" in "".join(label.split())
        or not all(map(DECIMAL.fullmatch, printed))
        or set(printed) <= {"0", "1"}
    ):
        return
    if not (context.labelled_point(label) or point_in(context.lead)) or context.says(r"initial[^.]{0,40}$"):
        return
    named = [
        states for side in sides[:-1] if (one := tuple_in(context, side)) and (states := states_named(context, one[2]))
    ]
    choices = [order for order in named if len(order) == len(printed)] or orders(
        context.model, len(printed), shuffled=False
    )
    if choices and len(printed) == len(entries):
        own = context.fresh(DISEASE_FREE if printed.count("0") >= len(context.model.infected) else ENDEMIC)
        if ("0" in printed and own.at == ENDEMIC) or choices[0] not in (
            *named,
            context.model.states,
            *context.model.subsystems,
        ):
            own.doubts.append("which equilibrium is meant, and in which order? Confirm with `sure`")
        yield from _claim(own, settings, [Node("name", x) for x in choices[0]], choices[0], printed, len(sides) - 1)


def _claim(
    context: Context, settings: list[Setting], trees: list[Node], of: str | list[str], printed: list[str], side: int
) -> Iterator[Finding]:
    model = context.model
    origin = {name for tree in model.origin.values() for name in tree.names}
    uses = context.names | (origin if context.at or context.names & model.equations.keys() else set())
    needed = [x for x in model.parameters if context.at == ENDEMIC or x in uses]
    scenarios = list(_scenarios(context, settings, needed))
    if not scenarios:
        return
    errors = [_error(context, values, trees, printed) for values, _, _ in scenarios]
    chosen = 0 if scenarios[0][2] or min(errors) > 1 else errors.index(min(errors))
    values, setting, clear = scenarios[chosen]
    fits = errors[chosen] <= 1
    texts = [text if "\\" not in text else f"${text}$" for text in printed]
    label = context.statement.sides[0] if len(context.statement.sides) > 1 else None
    finding = context.finding("value", texts if isinstance(of, list) else texts[0], fits, side, of=of, label=label)
    finding.notes["scenario"] = f"line-{setting.line}", values
    # One set of values gives one number: a second is about something else.
    repeated = context.recall(key := f"value of {of} from {values}")
    finding.notes[key] = True
    if not fits:
        apart = bool(
            re.search(r"\n\s*\n\s*[A-Z§•]", context.document.prose[setting.end : context.statement.offset][:3000])
        )
        follows = context.says(CITES_VALUES if apart else f"{CITES_VALUES}|{FOLLOWS}") and not context.says(
            OTHER_SOURCE
        )
        if not clear or min(errors) <= 1 or repeated or not follows or "." not in "".join(printed):
            finding.doubts.append(f"does it come from the values at line {setting.line}? Confirm with `sure`")
        elif _error(context, values, trees, printed, rounded=True) <= 1:
            finding.doubts.append("the values may be rounded, which would explain the difference. Give more digits")
    yield finding


def _error(
    context: Context, values: dict[str, str], trees: list[Node], printed: list[str], rounded: bool = False
) -> float:
    """How far the printed numbers are from the true ones, in units of what rounding explains."""
    model, numbers = context.model, [_number(text) or 0.0 for text in printed]
    start = context.probe(model.generic.moved({x: _number(text) or 0.0 for x, text in values.items()}))
    if start is None:
        return float("inf")

    def true(probe: Probe) -> list[float]:
        there = probe.attempt(probe.disease_free) if context.at == DISEASE_FREE else probe
        if context.at == ENDEMIC:
            guess = {tree.text: number for tree, number in zip(trees, numbers, strict=True) if number > 0}
            there = balanced(probe.moved(guess), model.states, model.constraints)
        return [value if there and isinstance(value := there(tree), float) else float("inf") for tree in trees]

    exact, slack = true(start), [_last_place(text) for text in printed]
    # A value with three digits or more may itself be rounded.
    for x, text in values.items() if rounded else ():
        if (
            DECIMAL.fullmatch(text)
            and "." in text
            and len(text.partition("\\")[0].strip().replace(".", "").lstrip("0")) > 2
        ):
            moved = true(start.moved({x: start.values[x] + _last_place(text)}))
            slack = [room + abs(a - b) for room, a, b in zip(slack, moved, exact, strict=True)]
    errors = [abs(a - b) / room for a, b, room in zip(exact, numbers, slack, strict=True)]
    return max(error if error == error else float("inf") for error in errors)
