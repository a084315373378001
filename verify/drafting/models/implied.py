"""The variants of a printed model that the text implies at a place, without printing them."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from re import Pattern

from sympy import Add, Mul, S, Symbol

from verify.algebra.calculus import by_name, symbols_of
from verify.algebra.conditions import Region
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import normal
from verify.drafting.models import phrases
from verify.drafting.models.glossary import is_total
from verify.drafting.models.model import DraftModel
from verify.drafting.models.systems import names_in
from verify.drafting.models.totals import groups_of, population_of, prose_round, stated_levels
from verify.drafting.models.variants import renamed, special_case, sub_model, variant
from verify.drafting.text.statements import Statement, name_of, tree_of
from verify.drafting.text.text import Text
from verify.dynamics.equilibria import disease_free
from verify.dynamics.model import UndeterminedError
from verify.notation.names import Name
from verify.notation.printing import name_latex, to_plain
from verify.notation.writing import plain

LOOK_BACK = 200  # statements, for a special case
Ranked = tuple[float, DraftModel | None]  # below 0 it is likelier than the printed model, and above 0 less likely


def _has_origin(model: DraftModel) -> bool:
    """Whether there is one disease-free point, at which the first state has not drained away."""
    try:
        point = disease_free(model.model)
        return not point.unknown and point.of(model.model.states[0]) != 0
    except (UndeterminedError, TooLargeError):
        return False


class Implied:
    def __init__(self, model: DraftModel, text: Text) -> None:
        self.model, self.sketch, self.text = model, model.sketch, text
        self.start = model.sketch.system.last.offset
        self._alone: dict[int, DraftModel | None] = {}  # by the start of a section
        self._settings: dict[Statement, dict[str, str]] = {}

    def at(self, offset: int) -> list[Ranked]:
        return [*self._parts(offset), *self._special_cases(offset), *self._rescaled(offset), *self._everywhere]

    def _said(self, phrase: Pattern[str]) -> int:
        """Where the text first says this of the model."""
        start = max(0, self.sketch.system.first.offset - 300)
        found = phrase.search(self.text.prose, start, min(self.sketch.system.limit, start + 30_000))
        return found.start() if found else 1 << 60

    def _fixed(self, statement: Statement) -> dict[str, str]:
        """The parameters that a statement such as p = q = 0 sets to 0, to 1 or to a formula in others."""
        if statement not in self._settings:
            parameters = {*self.model.table.get("parameters", ()), *self.sketch.totals}
            names = [name_of(side) or "" for side in statement.equal[:-1]]
            names = [self.sketch.vocabulary.resolve(x) or x for x in names]
            tree = tree_of(statement.equal[-1], self.sketch.vocabulary) if names and set(names) <= parameters else None
            known = parameters - {*names, *self.sketch.totals}
            usable = tree and set(tree.names) <= known and (tree.names or tree.text in ("0", "1"))
            usable = usable and statement not in self.model.used and not self.text.floating(statement.offset)
            self._settings[statement] = dict.fromkeys(names, to_plain(tree)) if tree and usable else {}
        return self._settings[statement]

    def _special_cases(self, offset: int) -> Iterator[Ranked]:
        """Those of the sentence itself, of the headings above it, and of a standing assumption."""
        text = self.text
        rank = bisect_left(text.statements, offset, key=lambda one: one.offset)
        begins, ends = offset - len(text.sentence(offset)), offset + len(text.tail(offset)[:120])
        groups: dict[int, dict[str, str]] = {}
        for one in text.statements[max(0, rank - LOOK_BACK) : rank + 6]:
            if one.offset != offset and self.model.offset - 600 < one.offset < ends and (fixed := self._fixed(one)):
                groups.setdefault(next((at for at in groups if one.offset - at < 60), one.offset), {}).update(fixed)
        sections = text.sections(offset)
        for at in sorted(groups, reverse=True)[:3]:
            sentence, home = text.sentence(at), text.section(at)
            titled = "\n" not in text.prose[home.start : at][:300] and home in sections
            passing = bool(phrases.PASSING.search(sentence + text.tail(at)))
            lasting = bool(phrases.LASTING.search(sentence)) and not (text.theorem(at) or text.proof(at))
            scale = all(map(is_total, groups[at])) and not passing
            numeric = any(
                one.relations == ("=",) and "." in one.sides[1] for one in text.statements_in(at - 60, at + 60)
            )
            if numeric or not (lasting or scale or (at > self.model.offset and (at >= begins or home in sections))):
                continue
            later = text.statements_in(at, offset)[-LOOK_BACK:]
            if any(
                x.sides[1:] == ("0",) and x.relations[0] in (">", "!=") and name_of(x.sides[0]) in groups[at]
                for x in later
            ):
                continue
            first = at >= begins or titled or (lasting and home in sections and not passing)
            # A scale holds in the cases that have a disease-free point too.
            cases = self._with_origin * all(map(is_total, groups[at]))
            if first or not cases:
                yield -2 if first else 1, special_case(self.model, groups[at])
            yield from ((1, special_case(case, groups[at])) for case in cases)

    def _parts(self, offset: int) -> Iterator[Ranked]:
        """Under a heading such as "HIV-only model", the infection whose own parameters the section uses."""
        section = next((one for one in self.text.sections(offset)[::-1] if phrases.PART.search(one.name)), None)
        if section and section.start > self.start and len(self.sketch.parts.absences) > 1:
            if section.start not in self._alone:
                sides = [
                    side
                    for one in self.text.statements_in(section.start, offset + 3000)[:80]
                    if one.offset < max(section.end, offset)
                    for side in one.sides
                ]
                used = {Symbol(x) for side in sides for x in names_in(side, frozenset(self.sketch.equations))}
                found = filter(
                    None, (sub_model(self.model, [x.name for x in absent]) for absent in self.sketch.parts.absences)
                )
                self._alone[section.start] = max(
                    found,
                    key=lambda one: len(
                        used.intersection(one.model.parameters) & set().union(*map(symbols_of, one.model.rates))
                    ),
                    default=None,
                )
            yield -3, self._alone[section.start]

    def _rescaled(self, offset: int) -> Iterator[Ranked]:
        if offset > self.start and self._unmarked:
            yield -1 if offset > self._dropped else 1.3, self._unmarked
            yield from ((1.4, model) for _, model in self._unmarked_variants)
        if offset > self._shares[0]:
            yield -1, self._shares[1]
        elif offset > self._normalised:
            totals = [x for x in self.model.table.get("parameters", ()) if is_total(x)]
            hosts = [x for x in totals if self.sketch.divides(x)] or totals
            yield -1, special_case(self.model, dict.fromkeys(hosts, "1")) if hosts else None

    @cached_property
    def _dropped(self) -> int:
        return self._said(phrases.MARKS_DROPPED)

    @cached_property
    def _unmarked_variants(self) -> list[Ranked]:
        return Implied(self._unmarked, self.text)._everywhere[:1] if self._unmarked else []

    @cached_property
    def _normalised(self) -> int:
        return self._said(phrases.NORMALISED)

    @cached_property
    def _unmarked(self) -> DraftModel | None:
        """A system without the hats or stars on its names."""
        names = {x: str(replace(Name.of(x), accent="", marks=())) for x in self.sketch.vocabulary.names}
        names = {old: new for old, new in names.items() if old != new}
        taken = not self.sketch.vocabulary.names.isdisjoint(names.values())
        if not self.sketch.equations.keys() <= names.keys() and (taken or not any(Name.of(x).accent for x in names)):
            return None
        scaled = self.sketch.declaring(*(x for x in names if x in self.sketch.define and x not in self.sketch.totals))
        return variant(self.model, "without its marks", lambda _: renamed(scaled.pruned(), names))

    @cached_property
    def _shares(self) -> tuple[int, DraftModel | None]:
        """From where the text puts s = S/N for each state of a constant population, and the model in those shares."""
        for states, level in self.model.totals.items():
            found = {}
            for one in self.text.statements_in(self.start, min(self.sketch.system.limit, self.start + 5000)):
                tree = tree_of(one.equal[-1], self.sketch.vocabulary) if len(one.equal) == 2 else None
                parts = [kid.bare.text for kid in tree.children] if tree and tree.shape == "quotient" else []
                if parts[1:] == [level] and parts[0] in states and (name := name_of(one.sides[0])):
                    found[parts[0]] = name, one.offset
            if len(found) == len(states):
                names, scaled = {x: name for x, (name, _) in found.items()}, self.sketch.declaring(level)
                changed = renamed(scaled, names, level)
                return max(at for _, at in found.values()), variant(self.model, "in shares", lambda _, x=changed: x)  # type: ignore[misc]
        return 1 << 60, None

    @cached_property
    def _everywhere(self) -> list[Ranked]:
        model, found = self.model, list[Ranked]()
        if controls := model.table.get("controls"):
            # A factor that varies with the season is 1 on average; at 0 there would be no infection.
            resting = special_case(model, dict.fromkeys(controls, "0"))
            found.append((2, resting or special_case(model, dict.fromkeys(controls, "1"))))
        if balance := self._balance():
            found.append((1, special_case(model, balance)))
        if varying := [x for x in model.definitions if is_total(x) and self.sketch.divides(x)]:
            words = f"with {', '.join(f'${name_latex(x)}$' for x in varying)} constant"
            held = variant(model, words, lambda one: replace(one.declaring(*varying), constant=frozenset(varying)))
            stated = any(x in self.sketch.sources for x in varying)
            if held and stated and not model.totals and not phrases.CONSTANT.search(prose_round(self.sketch)):
                held.excuse = f"it holds {words}, though that is a sum of states"
            found.append((3, held))
        if inflows := self._inflows():
            closed = special_case(model, dict.fromkeys(inflows, "0"))
            if closed:
                closed.excuse = f"it holds where ${name_latex(inflows[0])} = 0$; otherwise the infection never ends"
            found.insert(0, (1, closed))
        return [*found, *((1, case) for case in self._with_origin), (-1, self.regime)]

    @cached_property
    def _with_origin(self) -> list[DraftModel]:
        """Where the equations fix no disease-free point: the text's cases, even of a caption, in which they do."""
        if _has_origin(self.model):
            return []
        zeros = (name_of(one.sides[0]) for one in self.text.statements if one.equal[1:] == ("0",))
        names = [x for x in dict.fromkeys(zeros) if x and x in self.model.table.get("parameters", ())]
        cases = (special_case(self.model, {x: "0"}) for x in names[:4])
        found = [case for case in cases if case and _has_origin(case)]
        for case in found:
            case.excuse = f"it holds for {case.where}; otherwise no disease-free point has susceptibles"
        return found

    @cached_property
    def regime(self) -> DraftModel | None:
        """A piecewise model is analysed in its first regime, which holds near the disease-free point."""
        trees = {x: self.sketch.trees[x].bare for x in self.sketch.define}
        first = {x: to_plain(tree.children[0]) for x, tree in trees.items() if tree.text == "cases"}
        define = {x: replace(one, text=first.get(x, one.text)) for x, one in self.sketch.define.items()}
        found = (
            variant(self.model, "in its first regime", lambda one: replace(one, define=define).pruned())
            if first
            else None
        )
        if found:
            found.doubts.append("the model is piecewise, and its first regime is taken. Confirm with `epiverify: sure`")
        return found

    def _inflows(self) -> list[str]:
        """The rates or shares at which the infected come in from outside, so that there is no disease-free point."""
        parts = self.sketch.parts
        inflows = [f.term for f in parts.flows if f.gain and f.state in parts.infected and f.needs <= parts.healthy]
        shared = {
            x for f in parts.flows if f.gain and f.state in parts.healthy and not f.needs for x in Mul.make_args(f.term)
        }
        own = [
            [x for x in by_name(symbols_of(term)) if x in self.model.model.parameters and x not in shared]
            for term in inflows
        ]
        return list(dict.fromkeys(x[0].name for x in own)) if all(own) else []

    def _balance(self) -> dict[str, str]:
        """The births that keep a population at the size which the text gives it, if the equations do not."""
        sketch, found = self.sketch, dict[str, str]()
        groups = groups_of(sketch)
        for group in (group for group in groups if len(group) > 1 and tuple(group) not in self.model.totals):
            levels = [
                x
                for x in self.model.table.get("parameters", ())
                if x[0] == "N" and population_of(x, sketch, groups) == group
            ]
            stated = "1" in stated_levels(sketch, group)
            if not (stated or levels or phrases.CONSTANT.search(prose_round(sketch))):
                continue
            try:
                size = disease_free(self.model.model).of(Add(*map(Symbol, group)))
            except (UndeterminedError, TooLargeError):
                return {}
            level = Symbol(levels[0]) if levels and not stated else S.One
            births = {
                x for f in sketch.parts.gains if f.state.name in group and not f.needs for x in symbols_of(f.term)
            }
            for x in by_name(births & set(self.model.model.parameters) - {level}):
                value = normal(x * level / size, Region()) if size != 0 else x
                if (
                    x not in symbols_of(value)
                    and value != 1
                    and (value.is_Symbol or all(y.is_Symbol for y in value.args))
                ):
                    found[x.name] = plain(value)
                    break
        return found
