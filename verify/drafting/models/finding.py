"""The models of a manuscript: which systems are new, which only restate one, and which is meant at each place."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache

from verify.drafting.models import phrases
from verify.drafting.models.comments import ModelComments
from verify.drafting.models.completion import completed, with_guessed_infection
from verify.drafting.models.glossary import Glossary
from verify.drafting.models.implied import Implied
from verify.drafting.models.kinship import differing, is_closed, renaming, zeros_between
from verify.drafting.models.misprints import mended, misnamed_totals, slips_in
from verify.drafting.models.model import DraftModel
from verify.drafting.models.shorthand import Sketcher
from verify.drafting.models.sketch import UNUSABLE, Misprint, NoInfectionError, NoModelError, Sketch
from verify.drafting.models.systems import MAX_STATES, System, of_one_group, systems_of, without_diffusion
from verify.drafting.models.timeline import FOR_EVER, Reign, Timeline
from verify.drafting.models.totals import without_bookkeeping
from verify.drafting.models.variants import renamed, variant
from verify.drafting.text.directives import Directives, error_at
from verify.drafting.text.statements import Statement
from verify.drafting.text.text import Text, cited
from verify.notation.names import Name
from verify.papers.files import InputError

MAX_CANDIDATES = 5


class Models:
    def __init__(self, text: Text, directives: Directives) -> None:
        self.text, self.directives, self.glossary = text, directives, Glossary(text)
        self.all: list[DraftModel] = []
        self.unread: list[tuple[Statement, str]] = []
        self.labels: dict[str, DraftModel] = {}
        self._comments = ModelComments(directives)
        self._timeline = Timeline(text)
        self._twins: dict[DraftModel, list[DraftModel]] = {}  # other readings of the same system
        self._implied = cache(lambda model: Implied(model, text))
        self._refused: list[tuple[Statement, NoModelError]] = []
        for system in systems_of(self.glossary):
            if not directives.hides(system.first.offset):
                self._add(system)
        if not self.all:
            raise self._no_model()
        self._comments.check_used()
        self._timeline.return_to_full_model()

    def in_force(self, offset: int) -> list[DraftModel]:
        """The models that a place may be about, the likeliest first."""
        if told := self._told(offset):
            return [told]
        subject, *others = self._printed(offset)
        ranked = [(0.0, subject), *((0.5, twin) for twin in self._twins.get(subject, ()))]
        with suppress(*UNUSABLE):
            ranked += [(rank, model) for rank, model in self._implied(subject).at(offset) if model]
        ranked += [(1.5 + k, self._implied(model).regime or model) for k, model in enumerate(others)]
        return list(dict.fromkeys(model for _, model in sorted(ranked, key=lambda one: one[0])))[:MAX_CANDIDATES]

    def named(self, offset: int) -> DraftModel | None:
        """The model that a comment names at a place, or that its sentence or its theorem cites."""
        passage = self.text.theorem(offset)
        words = self.text.prose[passage.start : passage.end][:2000] if passage else self.text.lead(offset)
        labels = [(match[1] or match[2]).rstrip(".") for match in phrases.CITED.finditer(words)]
        return self._told(offset) or next((self.labels[x] for x in reversed(labels) if x in self.labels), None)

    def overshadowed(self, offset: int) -> str:
        """Why the system that a place follows was not read, if it was not. The place may well be about that one."""
        reigns = [one for one in self._timeline.before(offset) if offset < one.end]
        return reigns[0].cause if reigns and not self.named(offset) else ""

    def _told(self, offset: int) -> DraftModel | None:
        for directive in self.directives.on(offset, "model"):
            known = self.labels | {model.name: model for model in self.all}
            if directive.value.strip("()") not in known:
                raise directive.error(f"no model is called {directive.value}; the choices are {', '.join(known)}")
            return known[directive.value.strip("()")]
        return None

    def _printed(self, offset: int) -> list[DraftModel]:
        named, recent = self.named(offset), self._timeline.recent(offset)
        return list(
            dict.fromkeys(
                [*filter(None, [named]), *(recent or [self._timeline.main]), *self._timeline.following(offset)]
            )
        )

    def _no_model(self) -> InputError:
        file = self.text.document.file
        if self._refused:
            statement, error = min(self._refused, key=lambda one: isinstance(one[1], NoInfectionError))
            step = "" if "`" in str(error) else "; state a model that can be checked in a paper file (docs/format.md)"
            return error_at(file, statement.place, f"{error}{step}")
        missing = "".join(f"; {one.what} was not read ({one.cause})" for one in self.text.unread[:1])
        return InputError(
            f"no model was found: a model is two or more equations such as dS/dt = ...{missing}. "
            "If the manuscript has one in another form, write a paper file by hand (docs/format.md)",
            file,
        )

    def _add(self, system: System) -> None:
        first, recent = system.first, self._timeline.recent(system.first.offset)
        words = self.text.before(first.offset, 400)
        auxiliary = bool(recent and phrases.AUXILIARY.search(self.text.lead(first.offset)))
        try:
            if system.refusal or len(system.equations) > MAX_STATES:
                raise NoModelError(system.refusal or f"the model has more than {MAX_STATES} states")
            if recent and _is_adjoint(system, recent[0], self.glossary):
                return
            sketch = self._sketch(system, recent)
            if not any(self._restates(sketch, model, words) for model in recent) and not auxiliary:
                self._add_model(self._amended(sketch, recent), recent)
        except UNUSABLE as failure:
            self._add_simplified(system, recent)
            error = (
                failure
                if isinstance(failure, NoModelError)
                else NoModelError(f"the model cannot be used: {failure}".partition("\n")[0])
            )
            known = any(system.equations.keys() <= set(model.states) for model in recent)
            if not auxiliary and not (known and isinstance(error, NoInfectionError)):
                self._refused.append((first, error))
                self.unread += [(one, str(error)) for one in system.statements]
                if not isinstance(error, NoInfectionError):
                    end = self._timeline.end_of_section(first.offset, recent) if recent else FOR_EVER
                    self._timeline.add(Reign(first.offset, None, end, str(error)))

    def _add_simplified(self, system: System, recent: list[DraftModel]) -> None:
        """Of any number of groups, a paper often analyses one alone; and of a model in space, the uniform solutions."""
        is_family = all(Name.of(x).subscript.endswith("i") for x in system.equations)
        simplified, words = (of_one_group, "for one group") if is_family else (without_diffusion, "without diffusion")
        if not system.refusal and (is_family or not recent):
            with suppress(*UNUSABLE):
                sketch = Sketcher(system, self.glossary, [one.sketch for one in recent], {}, simplified).sketch()
                if any(simplified(one.tex) != one.tex for one in system.equations.values()):
                    model = completed(sketch, f"model-{len(self.all) + 1}-simplified", f"{_where(system)} {words}")
                    model.excuse = f"it holds {words}"
                    self.all.append(model)
                    self._subject(system, model)

    def _sketch(self, system: System, recent: list[DraftModel]) -> Sketch:
        earlier = [model.sketch for model in recent]
        return self._comments.applied(
            Sketcher(system, self.glossary, earlier, self._comments.definitions(system)).sketch()
        )

    def _restates(self, sketch: Sketch, model: DraftModel, words: str) -> bool:
        """Whether a system is an earlier model again, in whole or in part, and perhaps with a slip."""
        system, own = sketch.system, model.sketch
        if names := renaming(sketch, own):
            alias = variant(model, f"in the variables of {_where(system)}", lambda one: renamed(one, names))
            if alias:
                alias.used |= {
                    one.statement for x, one in system.equations.items() if x not in differing(sketch, alias.sketch)
                }
                self.all += [alias] * (alias not in self.all)
                self._subject(system, alias, self.text.section(system.first.offset).end)
            return True
        if not system.equations.keys() <= own.equations.keys() or _kind(sketch) != _kind(own):
            return False
        changed, closed = differing(sketch, own), is_closed(sketch, own)
        if not closed:
            return not (changed and self._amends(system))
        if changed:
            same_names = set(sketch.parameters) <= own.vocabulary.names and not zeros_between(own, sketch)
            if not (same_names and closed and 2 * len(changed) <= len(system.equations) + 1):
                return False
            before, now = len(slips_in(own)), len(slips_in(sketch))
            if now < before:
                self._correct(model, {x: sketch.equations[x] for x in changed}, system)
                return True
            resting = any("0" in one.equal for one in system.statements)
            return now > before or resting or bool(phrases.RESTATED.search(words[-200:]))
        if len(system.equations) < len(own.equations) and not own.unknown.keys() & system.equations.keys():
            return False
        model.used |= set(system.statements)
        self._subject(system, model)
        return True

    def _correct(self, model: DraftModel, equations: Mapping[str, str], system: System) -> None:
        """Where a restatement has fewer slips than the first printing, it shows what was meant."""
        own = model.sketch
        words = f"{_where(system)} prints it differently"
        printed = [
            (x, own.system.equations[x]) for x in equations if x in own.system.equations and x not in own.unknown
        ]
        misprints = [Misprint(one.statement, x, f"${one.tex}$", words, False) for x, one in printed]
        misprints += [one for one in own.misprints if one.state not in equations]
        sketch = replace(own, equations={**own.equations, **equations}, misprints=tuple(misprints), doubts=())
        sketch = replace(sketch, unknown={x: cause for x, cause in own.unknown.items() if x not in equations})
        better = completed(sketch.pruned(), model.name, model.where)
        better.used |= model.used | set(system.statements)
        vars(model).update(vars(better))
        self._subject(system, model)

    def _amends(self, system: System) -> bool:
        return bool(phrases.AMENDED.search(self.text.lead(system.first.offset) + self.text.tail(system.last.offset)))

    def _amended(self, sketch: Sketch, recent: list[DraftModel]) -> Sketch:
        """A system that prints only the equations that change takes the others from the model before it."""
        system = sketch.system
        if not recent or is_closed(sketch, recent[0].sketch) or not self._amends(system):
            return sketch
        kept = {x: replace(one, statement=system.first) for x, one in recent[0].sketch.system.equations.items()}
        return self._sketch(System(kept | system.equations, limit=system.limit), recent)

    def _add_model(self, sketch: Sketch, recent: list[DraftModel]) -> None:
        system, offset = sketch.system, sketch.system.first.offset
        sketch = without_bookkeeping(sketch)
        is_guess = not sketch.parts.infected and "infected" not in sketch.keys
        is_new = not any(sketch.equations.keys() <= set(model.states) for model in recent)
        if (
            is_guess
            and is_new
            and all(not one.sketch.parts.infected for one in recent)
            and len(sketch.equations) > 2
            and system.first.display
        ):
            sketch = with_guessed_infection(sketch)
        sure = self.directives.at(offset, "sure")
        printed, meant = (replace(sketch, doubts=()),) * 2 if sure else mended(sketch)
        name, where = f"model-{sum(model.printed for model in self.all) + 1}", _where(system)
        model = completed(meant, name, where)
        if sure:
            model.doubts, model.origin_doubts = [], []
        model.misprints += [] if sure else misnamed_totals(model.sketch)
        self.all.append(model)
        self.unread += [
            (system.equations[x].statement, cause) for x, cause in sketch.unknown.items() if x in system.equations
        ]
        likely = meant.equations != printed.equations and not all(one.certain for one in meant.misprints)
        if likely and (twin := variant(model, "as printed", lambda _: printed)):
            twin.doubts = list(printed.doubts)
            self._twins[model] = [twin]
            self.all.append(twin)
        passing = _with_parent(model, recent)
        end = self._timeline.end_of_section(offset, recent) if passing else FOR_EVER
        self._subject(system, model, offset if is_guess and not sketch.unknown else end)

    def _subject(self, system: System, model: DraftModel, end: int = FOR_EVER) -> None:
        self._timeline.add(Reign(system.first.offset, model, end))
        self.labels |= dict.fromkeys([*system.labels, *(x.rstrip("abcdefgh") for x in system.labels[:1])], model)


def _with_parent(model: DraftModel, recent: list[DraftModel]) -> bool:
    """Set the model that this one comes from, if any. Return whether the text will go back to that."""
    own, states = model.sketch, set(model.states)
    for earlier in recent:
        fixed, part = zeros_between(earlier.sketch, own), states < set(earlier.states)
        controlled = set(model.table.get("controls", ())) > set(earlier.table.get("controls", ()))
        if fixed or part or (states == set(earlier.states) and (controlled or _kind(own) != _kind(earlier.sketch))):
            model.parent, model.fixed = earlier, dict.fromkeys(fixed, "0")
            is_reduced = part and not fixed and len(model.model.infected) == len(earlier.model.infected)
            return bool(fixed or controlled or differing(own, earlier.sketch)) and not is_reduced
    # A system in which nobody meets anybody may be that of the vectors alone.
    return bool(recent and not own.parts.contacts and recent[0].sketch.parts.contacts)


def _where(system: System) -> str:
    numbers = list(dict.fromkeys(one.label for one in system.statements if one.label))
    shared = system.first.shared or (re.sub("[a-z]$", "", numbers[0]) if numbers else "")
    if len({re.sub("[a-z]$", "", number) for number in numbers}) > 1 and not system.first.shared:
        return f"System ({numbers[0]})–({numbers[-1]})"
    return f"System ({shared})" if shared else f"The system at {cited(system.first.place)}"


def _kind(sketch: Sketch) -> tuple[bool, ...]:
    delayed = any(node.text == "lag" for tree in sketch.trees.values() for node in tree.walk())
    return "order" in sketch.keys, "noise" in sketch.keys, delayed


def _is_adjoint(system: System, model: DraftModel, glossary: Glossary) -> bool:
    """Whether a system in new variables is driven by a model's states, as adjoints and deviations are."""
    greek = all(x.startswith(("lambda", "psi", "xi", "phi", "theta", "eta")) for x in system.equations)
    driven = len(system.mentions(model.states, glossary)) > 1 and len(system.equations) <= len(model.states) + 1
    return system.equations.keys().isdisjoint(model.states) and (greek or driven)
