"""The equilibria that a sentence speaks of."""

import re
from dataclasses import replace
from typing import NamedTuple

from sympy import Expr

from verify.drafting.evidence.floats import agree
from verify.drafting.evidence.labels import BY_WORDS, OTHER, label_of
from verify.drafting.evidence.naming import is_reproduction_name
from verify.drafting.evidence.phrases import POINTS
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.sample import FREE, INFECTED, Point
from verify.drafting.families.conditions import end_of
from verify.drafting.models.variants import variant
from verify.drafting.text.statements import Statement, head_of
from verify.drafting.text.text import MARK
from verify.notation.writing import plain

COORDINATES = re.compile(r"(?P<label>[^()]*)(?P<tuple>\(.*,.*\))")


class Subject(NamedTuple):
    position: int
    point: Point
    by_look: bool = False  # only the look of a label, or an earlier sentence, says which point it is
    label: Statement | None = None


def subjects(reader: Reader, start: int, end: int) -> list[Subject]:
    """The points that a stretch of prose names. A label that the formulas have placed goes before the words."""
    text, labels = reader.text, reader.study.labels
    found: list[Subject] = []
    for match in POINTS.finditer(text.prose, start, end):
        if re.fullmatch(r"(?:the|its|has|is|an?) only", match[0]):
            continue
        is_repeated = found and not re.search(
            r"[⟦,]|\b(?:is|and|if|then|exists?|has|y|e)\b", text.prose[found[-1].position : match.start()]
        )
        if is_repeated and found[-1].point == OTHER and match.lastgroup == "free":
            found.pop()  # "the trivial disease-free equilibrium"
        elif is_repeated:
            continue
        found.append(Subject(match.start(), BY_WORDS[str(match.lastgroup)]))
    for one in text.statements_in(start, end):
        is_number = is_reproduction_name(head[0]) if (head := head_of(one.sides[0])) else False
        if is_number or not (len(one.sides) == 1 or one.sides[-1].startswith("(")):
            continue
        last = next((other for other in found[::-1] if 0 < one.offset - other.position < 90 and not other.label), None)
        between = text.prose[last.position : one.offset] if last else ""
        placed = _placed(reader, one)
        if re.search(r"\b(?:in|on|of|inside|within|en|em|where|region|set|domain) $", text.prose[start : one.offset]):
            continue
        if last and not MARK.search(between) and not re.search(r"\b(?:is|and|if|then|for|when)\b", between):
            is_finer = placed and (last.point == OTHER or placed not in (FREE, INFECTED))
            found[found.index(last)] = last._replace(point=placed if placed and is_finer else last.point, label=one)
        else:
            known, look = placed or labels.point(one.sides[0], one.offset), labels.by_look(one.sides[0])
            is_subject = re.match(r",? (?:is|exists|of|es|é)\b", text.prose[end_of(one) : end_of(one) + 10])
            is_state = (label_of(one.sides[0]) or "").removesuffix("_star") in reader.draft.states and not is_subject
            found += [Subject(one.offset, known or look or OTHER, not known, one)] * bool(
                known or (look and not is_state) or is_subject
            )
    return sorted(found, key=lambda one: one.position)


def _placed(reader: Reader, label: Statement) -> Point | None:
    """The point whose coordinates were last given under this label."""
    name = label_of(label.sides[0])
    for one in reader.study.readings[::-1] if name else ():
        if one.topic == "point" and one.offset <= label.offset and label_of(one.notes.get("label", "")) == name:
            absent = reader.draft.table.get("equilibria", {}).get(one.point.at, ())
            return OTHER if {x.name for x in reader.model.infected} <= set(absent) else one.point
    return None


def at_stated_point(reader: Reader, subject: Subject) -> tuple[Reader, str] | None:
    """The model with another equilibrium without infection, such as the origin, for its own; and that one's label."""
    name, model = subject.label and label_of(subject.label.sides[0]), reader.model
    earlier = reader.text.statements[subject.label.rank :: -1] if subject.label and name else []
    for one in (one for one in earlier if label_of(one.sides[0]) == name):
        match = COORDINATES.fullmatch(one.equal[-1])
        term = reader.read(match["tuple"], one) if match else None
        cells = term.value[0] if term and isinstance(term.value, tuple) and not term.names.unknown else ()
        if len(cells) == len(model.states) and not any(map(model.states_in, cells)):
            found = _resting_at(reader, cells)
            return (found, one.sides[0].partition("(")[0].strip()) if found else None
    return None


def _resting_at(reader: Reader, cells: tuple[Expr, ...]) -> Reader | None:
    model, generic = reader.model, reader.sample.generic
    point = dict(zip(model.states, cells, strict=True))
    there = generic.moved({x: generic(value) for x, value in point.items()})
    if any(point[x] != 0 for x in model.infected) or not all(agree(there(rate), 0) for rate in model.rates):
        return None
    stated = {x.name: plain(point[x]) for x in model.uninfected}
    words = f"at ({', '.join(map(plain, cells))})"
    found = variant(reader.draft, words, lambda one: replace(one, keys={**one.keys, "disease_free": stated}))
    return reader.study.reader(found) if found else None
