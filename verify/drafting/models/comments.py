"""What an author's comments say about the models: `assume`, `define`, `infected` and `disease-free`."""

import re
from dataclasses import replace

from verify.drafting.models.sketch import Sketch
from verify.drafting.models.systems import System
from verify.drafting.text.directives import ON_MODELS, Directive, Directives, formula
from verify.drafting.text.statements import name_of
from verify.notation.parser import parse
from verify.notation.tree import FormulaError
from verify.papers.paper import Definition
from verify.papers.scope import definitions_of


class ModelComments:
    def __init__(self, directives: Directives) -> None:
        self.all = [one for one in directives.all if one.word in ON_MODELS]
        self.used = {one for one in self.all if one.word == "define"}

    def definitions(self, system: System) -> dict[str, Definition]:
        found: dict[str, Definition] = {}
        for one in (one for one in self.all if one.word == "define"):
            head, _, body = one.value.partition("=")
            try:
                found |= definitions_of({head.strip(): formula(body)})
            except FormulaError as error:
                raise one.error(error.message) from None
        return {name: one for name, one in found.items() if name not in system.equations}

    def applied(self, sketch: Sketch) -> Sketch:
        """The sketch with the comments that fit its names."""
        for one in self.all:
            try:
                changed = self._changed(sketch, one)
            except FormulaError as error:
                raise one.error(error.message) from None
            self.used |= {one} if changed else set()
            sketch = changed or sketch
        return sketch

    def _changed(self, sketch: Sketch, comment: Directive) -> Sketch | None:
        def state(tex: str) -> str:
            return sketch.vocabulary.resolve(name_of(tex, True) or "") or ""

        keys = dict(sketch.keys)
        if comment.word == "assume":
            keys["assume"] = [*keys.get("assume", ()), formula(comment.value)]
            fits = set(parse(formula(comment.value), sketch.vocabulary).names) <= sketch.vocabulary.names
        elif comment.word == "infected":
            keys["infected"] = [state(x) for x in comment.value.split(",")]
            fits = set(keys["infected"]) <= sketch.equations.keys()
        elif comment.word == "disease-free":
            parts = [part.partition("=") for part in re.split(r",(?=[^,=]*=)", comment.value)]
            point = {state(head): formula(body) for head, _, body in parts}
            keys["disease_free"], fits = keys.get("disease_free", {}) | point, point.keys() <= sketch.equations.keys()
            names = [x for text in point.values() for x in parse(text, sketch.vocabulary).names]
            sketch = sketch.declaring(*(x for x in names if x not in sketch.vocabulary.names))
        else:
            return None
        return replace(sketch, keys=keys) if fits else None

    def check_used(self) -> None:
        for one in self.all:
            if one not in self.used:
                raise one.error("no model of the manuscript has these names")
