"""The models of a manuscript: which systems are new, which only restate one, and the special cases of each."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from verify.drafting.manuscript.completion import completed, formula
from verify.drafting.manuscript.directives import ON_MODELS, Directive, Directives
from verify.drafting.manuscript.glossary import Glossary, head_of, tree_of
from verify.drafting.manuscript.modelling import Modeller, NoModelError
from verify.drafting.manuscript.models import DraftModel, is_total, summands
from verify.drafting.manuscript.probe import same
from verify.drafting.manuscript.statements import Statement, differentiated, name_of
from verify.drafting.manuscript.symbols import lookalike
from verify.drafting.manuscript.systems import System, systems_of
from verify.notation.printing import name_latex, to_plain
from verify.papers.files import InputError

RECENT = 4  # earlier models that a claim may still be about
NEARBY = 150  # statements on each side of a system
MAX_SPECIAL_CASES = 10  # of one model
AUXILIARY = re.compile(
    r"cent(er|re)[ -]manifold|change of variables?|lineari[sz]|adjoint|co-?state|perturb|comparison|auxiliary",
    re.IGNORECASE,
)

FULL = re.compile(r"\b(full|complete|whole|original|co-?infection) (\S+ )?(model|system)", re.IGNORECASE)
AMENDED = re.compile(r"replac|\b(un)?chang|modif|instead|other equations|intervention", re.IGNORECASE)


class Catalogue:
    def __init__(self, statements: list[Statement], glossary: Glossary, directives: Directives) -> None:
        self.statements, self.glossary, self.directives = statements, glossary, directives
        self.document = glossary.document
        self.models: list[DraftModel] = []
        self.refused: list[tuple[System, NoModelError]] = []
        self.timeline: list[tuple[int, DraftModel | None]] = []  # from which statement on each is the subject
        self.labels: dict[str, DraftModel] = {}
        self.defining: set[Statement] = set()
        self.unusable: set[Statement] = set()
        self._special: dict[DraftModel, dict[tuple[tuple[str, str], ...], DraftModel | None]] = {}
        self._used: set[Directive] = set()
        for system in systems_of(self.document, statements, glossary):
            self._add(system)
        if not self.models:
            raise self._no_model()
        self._return_to_full_model()
        for directive in directives.all:
            if directive.word in ON_MODELS and directive not in self._used:
                raise directive.error("no model of the manuscript has these names")

    def _return_to_full_model(self) -> None:
        """After its sub-models, a heading may make the largest model the subject again."""
        for offset in (offset for offset, title in self.document.headings if FULL.search(title)):
            rank = bisect_left(self.statements, offset, key=lambda statement: statement.offset)
            i = self._position(rank - 1)
            if earlier := [model for _, model in self.timeline[max(0, i - 2 * RECENT) : i] if model]:
                self.timeline.insert(i, (rank, max(earlier[::-1], key=lambda model: len(model.states))))

    def _no_model(self) -> InputError:
        file = self.document.file
        if self.refused:
            _, error = max(self.refused, key=lambda one: "no state" not in str(one[1]))
            return InputError(str(error), str(_beside(file, error.source)), error.line)
        missing = "".join(f"; {name} could not be included" for name, _ in self.document.missing[:1])
        return InputError(
            "no model was found: a model is two or more equations such as \\frac{dS}{dt} = ... in LaTeX mathematics"
            f"{missing}. If the manuscript has one in another form, write a paper file by hand (docs/format.md)",
            file,
        )

    def _add(self, system: System) -> None:
        recent = [] if system.refusal else self.models[: -RECENT - 1 : -1]
        if model := next((model for model in recent if _restates(system, model)), None):
            if _is_closed(system, model):
                model.subsystems += [list(system.equations)] * (list(system.equations) not in model.subsystems)
                self._subject(system, model)
            return
        auxiliary = recent and AUXILIARY.search(self.document.before(system.first.offset, 400))
        if recent and system.equations.keys() < recent[0].equations.keys() and not _is_closed(system, recent[0]):
            words = self.document.lead(system.first.offset) + self.document.tail(system.last.offset)
            if auxiliary or not AMENDED.search(words):
                return
            kept = {x: replace(one, statement=system.first) for x, one in recent[0].system.equations.items()}
            system = System(kept | system.equations)
        if auxiliary and not system.equations.keys() <= recent[0].equations.keys():
            return
        try:
            model = self._built(system, {})
        except NoModelError as error:
            partial = any(system.equations.keys() <= model.equations.keys() for model in recent) and "no state" in str(
                error
            )
            if not partial and not auxiliary:
                self.refused.append((system, error))
                self.unusable |= {one.statement for one in system.equations.values() if "no state" not in str(error)}
                self.timeline += [(system.first.rank, None)] * ("no state" not in str(error))
            return
        number = system.labels[0] if system.labels else ""
        model.name = f"model-{len(self.models) + 1}"
        model.where = f"system ({number})" if number else f"the system at {system.first.place}"
        self.models.append(model)
        self.unusable |= {equation.statement for equation in system.dropped if "-" not in equation.tex}
        self.defining |= {equation.statement for equation in system.equations.values()}
        self._subject(system, model)

    def _subject(self, system: System, model: DraftModel) -> None:
        self.timeline.append((system.first.rank, model))
        self.labels |= dict.fromkeys(system.labels, model)

    def _built(self, system: System, fixed: Mapping[str, str], parent: DraftModel | None = None) -> DraftModel:
        rank = system.first.rank
        earlier = [model for _, model in self.timeline[: self._position(rank - 1)][-RECENT:] if model]
        said = self._said(system)
        given = {
            one.value.partition("=")[0].strip(): formula(one.value.partition("=")[2])
            for one in said
            if one.word == "define"
        }
        model, parts = Modeller(system, self.glossary, earlier, {**given, **fixed}).model()
        model.parent = parent
        for statement in self.statements[max(0, rank - 2) : system.last.rank + 3]:
            name = name_of(differentiated(statement.sides[0]) or "")
            if name in model.parameters and name and not is_total(name):
                model.doubts.append(
                    f"the equation for ${name_latex(name)}$ at {statement.place} is left out of the model"
                )
        model = completed(model, parts, self.glossary, self.statements[max(0, rank - NEARBY) : rank + NEARBY], said)
        if self.directives.says("sure", system.first.offset):
            model.doubts, model.origin_doubts, model.regime_doubts = [], [], []
        return model

    def _said(self, system: System) -> list[Directive]:
        """The author's comments on models, as far as their names are this system's."""
        text = " ".join(equation.tex for equation in system.equations.values())
        found = []
        for one in self.directives.all:
            heads = re.split(",", one.value) if one.word == "infected" else [one.value.partition("=")[0]]
            spelled = [name_of(head.strip(), True) or (head_of(head.strip()) or ("",))[0] for head in heads]
            if one.word == "assume":
                fits = any(word in text for word in re.findall(r"[A-Za-z]+", one.value))
            elif one.word == "define":
                fits = spelled[0] not in system.equations
            else:
                fits = one.word in ON_MODELS and set(spelled) <= system.equations.keys()
            found += [one] * fits
        self._used |= set(found)
        return found

    def _position(self, rank: int) -> int:
        return bisect_right(self.timeline, rank, key=lambda entry: entry[0])

    def candidates(self, statement: Statement) -> tuple[list[DraftModel], bool]:
        """The models that a statement may be about, the likeliest first; and whether the text names that one."""
        i = self._position(statement.rank)
        recent = [model for _, model in self.timeline[max(0, i - 2 * RECENT) : i][::-1] if model]
        following = [model for _, model in self.timeline[i : i + 2] if model]
        models = list(dict.fromkeys([*list(dict.fromkeys(recent))[:RECENT], *following])) or self.models[:1]
        named = self.named(self.document.lead(statement.offset), statement.offset)
        return list(dict.fromkeys([named, *models] if named else models)), named is not None

    def named(self, words: str, offset: int) -> DraftModel | None:
        """The model that an author's comment names, or else that the words cite."""
        for directive in self.directives.on(offset):
            if directive.word == "model":
                known = self.labels | {model.name: model for model in self.models}
                if directive.value.strip("()") not in known:
                    raise directive.error(f"no model is called {directive.value}; the choices are {', '.join(known)}")
                return known[directive.value.strip("()")]
        cited = re.findall(r"(?i)(?:system|model|eq(?:uation)?s?\.?)\s*\(+([^()]+)\)", words)
        return next((self.labels[label] for label in reversed(cited) if label in self.labels), None)

    def distance(self, model: DraftModel, statement: Statement) -> int:
        """0 if a statement stands where this model is the subject, 1 if next to that, and 2 if further away."""
        i, own = self._position(statement.rank), self.document.section(model.system.first.offset)
        subjects = [self.timeline[min(max(k, 0), len(self.timeline) - 1)][1] for k in (i - 1, i - 2, i)]
        if subjects[0] is model.family or own.start <= statement.offset < own.end:
            return 0
        related = subjects[0] and len(subjects[0].equations.keys() & model.equations.keys()) > 1
        return 1 if model.family in subjects or (related and len(self.models) < RECENT) else 2

    def follows_refused(self, statement: Statement) -> bool:
        i = self._position(statement.rank)
        return (self.timeline[i - 1] if i else self.timeline[0])[1] is None

    def precedes_models(self, statement: Statement) -> bool:
        return bisect_left(self.timeline, statement.rank, key=lambda entry: entry[0]) == 0

    def special_case(self, model: DraftModel, fixed: Mapping[str, str]) -> DraftModel | None:
        """The model with some parameters replaced."""
        known, key = self._special.setdefault(model.family, {}), tuple(sorted((model.fixed | dict(fixed)).items()))
        if key not in known and len(known) < MAX_SPECIAL_CASES:
            try:
                case = self._built(model.system, dict(key), model.family)
                said = ", ".join(f"${name_latex(name.partition('(')[0])} = {text.strip('$')}$" for name, text in key)
                case.name, case.where = (
                    f"{model.family.name}-case-{len(known) + 1}",
                    f"{model.family.where} with {said}",
                )
                case.fixed, case.subsystems = dict(key), model.subsystems
                known[key] = case
            except NoModelError:
                known[key] = None
        return known.get(key)

    def first_regime(self, model: DraftModel) -> DraftModel:
        """A piecewise model is analysed in its first regime, which holds near the disease-free point."""
        fixed = {
            one.key(name): to_plain(one.tree.bare.children[0])
            for name, one in model.define.items()
            if one.tree.bare.shape == "call" and one.tree.bare.text == "cases"
        }
        regime = self.special_case(model, fixed) if fixed else None
        if regime and not regime.regime_doubts:
            regime.regime_doubts.append("the model is piecewise, and its first regime is taken. Confirm with `sure`")
        return regime or model


def _beside(file: str, source: str | None) -> str:
    return str(Path(file).parent / source) if source else file


def _restates(system: System, model: DraftModel) -> bool:
    return all(
        state in model.equations
        and same(model.generic(tree_of(equation.tex, model.vocabulary)), model.generic(model.rates[state]))
        for state, equation in system.equations.items()
    )


def _is_closed(system: System, model: DraftModel) -> bool:
    """Whether a system needs none of a model's other states."""
    return not system.mentions([x for x in model.equations if x not in system.equations])


def _is_sum(tex: str, model: DraftModel) -> bool:
    tree = tree_of(tex, model.vocabulary)
    return tree is not None and bool(set(summands(tree)) & model.equations.keys())


def fixed_by(statement: Statement, model: DraftModel) -> dict[str, str]:
    """The parameters that a statement such as p = q = 2 sets to a whole number or to a formula in others."""
    sides = statement.equal
    names = [name_of(side) or "" for side in sides[:-1] if not _is_sum(side, model)]
    parameters = frozenset(model.parameters)
    known = [name if name in parameters else lookalike(name, parameters) if "_" in name else None for name in names]
    tree = tree_of(sides[-1], model.vocabulary) if known and all(known) else None
    if tree is None or not set(tree.names) <= parameters - set(known) or (not tree.names and not sides[-1].isdigit()):
        return {}
    return dict.fromkeys(filter(None, known), to_plain(tree))
