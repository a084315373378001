"""Models that follow from another: special cases, sub-models, reductions and changes of variables."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace

from sympy import Add, S, Symbol

from verify.algebra.calculus import substitute, symbols_of
from verify.algebra.conditions import Region
from verify.algebra.ring import normal
from verify.drafting.models.completion import completed
from verify.drafting.models.model import DraftModel, loaded
from verify.drafting.models.sketch import UNUSABLE, Sketch
from verify.drafting.models.totals import groups_of, is_constant
from verify.dynamics.equilibria import disease_free
from verify.notation.parser import parse
from verify.notation.printing import name_latex, to_latex
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import latex
from verify.papers.paper import Definition

MAX_VARIANTS = 60  # of one model


def variant(model: DraftModel, words: str, change: Callable[[Sketch], Sketch | None]) -> DraftModel | None:
    """The model with a change to its sketch. `words` follow its place in the paper, and tell it from the others."""
    if words not in model.variants and len(model.variants) < MAX_VARIANTS:
        try:
            sketch = change(model.sketch)
            name = f"{model.name}-{len(model.variants) + 1}"
            found = completed(sketch, name, f"{model.where} {words}") if sketch else None
        except UNUSABLE:
            found = None
        if found:
            found.parent, found.printed, found.fixed = model, False, dict(model.fixed)
            found.doubts = list(dict.fromkeys(model.doubts))
        model.variants[words] = found
    return model.variants.get(words)


def special_case(model: DraftModel, fixed: Mapping[str, str]) -> DraftModel | None:
    """The model with formulas or numbers in the place of some parameters."""

    def change(sketch: Sketch) -> Sketch:
        assume = [
            x for x in sketch.keys.get("assume", ()) if fixed.keys().isdisjoint(parse(x, sketch.vocabulary).names)
        ]
        names = [x for text in fixed.values() for x in parse(text, sketch.vocabulary).names]
        sketch = sketch.declaring(*(x for x in names if x not in sketch.vocabulary.names))
        return replace(sketch.defining(fixed), keys={**sketch.keys, "assume": assume})

    try:
        values = [to_latex(parse(text, model.sketch.vocabulary)) for text in fixed.values()]
    except FormulaError:
        return None
    said = ", ".join(sorted(f"${name_latex(name)} = {value}$" for name, value in zip(fixed, values, strict=True)))
    if found := variant(model, f"with {said}", change):
        found.fixed |= fixed
    return found


def without_noise(model: DraftModel) -> DraftModel:
    """Its deterministic part."""

    def change(sketch: Sketch) -> Sketch:
        return replace(sketch, keys={**sketch.keys, "noise": []})

    return (variant(model, "without noise", change) if model.model.extras.noise else None) or model


def _without(sketch: Sketch, states: Mapping[str, str]) -> Sketch:
    """With these formulas for some states, which lose their equations."""
    keys = {key: value for key, value in sketch.keys.items() if key not in ("disease_free", "indices")}
    keys |= {"noise": [{x: text for x, text in one.items() if x not in states} for one in keys.get("noise", ())]}
    return replace(
        sketch.defining(states),
        equations={x: text for x, text in sketch.equations.items() if x not in states},
        unknown={x: cause for x, cause in sketch.unknown.items() if x not in states},
        misprints=tuple(one for one in sketch.misprints if one.state not in states),
        keys=keys,
    )


def sub_model(model: DraftModel, absent: Collection[str]) -> DraftModel | None:
    """The model where some states stay at 0: one strain, or one host, alone."""

    def change(sketch: Sketch) -> Sketch | None:
        zeros = dict.fromkeys(map(Symbol, absent), S.Zero)
        stays = all(
            x in model.model.rate and normal(substitute(model.model.rate[x], zeros), Region()) == 0 for x in zeros
        )
        if not stays or len(absent) > len(sketch.equations) - 2:
            return None
        totals = {name: " + ".join(x for x in states if x not in absent) for name, states in sketch.totals.items()}
        return _without(
            sketch.defining({name: text or "0" for name, text in totals.items()}), dict.fromkeys(absent, "0")
        )

    return variant(model, f"without {_listed(absent)}", change)


def reduced(model: DraftModel, dropped: str) -> DraftModel | None:
    """The model without one state: no other equation needs it, or a constant or limiting total gives it."""

    def change(sketch: Sketch) -> Sketch | None:
        if dropped not in sketch.equations or len(sketch.equations) < 3:
            return None
        others = [rate for x, rate in model.model.rate.items() if x.name != dropped]
        if not any(Symbol(dropped) in symbols_of(rate) for rate in others):
            return _without(sketch.declaring(*(x for x in model.totals.values() if x != "1")), {dropped: "0"}).pruned()
        group = next(group for group in (*model.totals, *groups_of(sketch), [dropped]) if dropped in group)
        level = model.totals.get(tuple(group)) or _limit(model, list(group))
        if level is None:
            return None
        named = [name for name, states in sketch.totals.items() if set(states) == set(group)]
        if level in sketch.totals or level.isidentifier():
            sketch = sketch.declaring(level)
        sketch = sketch.defining({name: f"${level}$" for name in named if name != level})
        rest = " - ".join(name_latex(x) for x in group if x != dropped)
        return _without(sketch, {dropped: f"${name_latex(level) if level.isidentifier() else level} - {rest}$"})

    return variant(model, f"reduced by {_listed([dropped])}", change)


def _limit(model: DraftModel, group: list[str]) -> str | None:
    """The level of a total that has an equation of its own, and so tends to its disease-free value."""
    total = Add(*map(Symbol, group))
    if is_constant(model.sketch, group, "1"):
        return "1"
    change = substitute(model.model.derivative(total), {Symbol(group[0]): Symbol("total_") - total + Symbol(group[0])})
    if len(group) < 2 or model.model.states_in(normal(change, Region())):
        return None
    return latex(disease_free(model.model).of(total))


def with_equilibrium(model: DraftModel, absent: Collection[str]) -> str:
    """Add the equilibrium at which just these states are absent to the model's table, and give its name."""
    states = [x for x in model.states if x in absent]
    name = f"without {', '.join(states)}"
    if name not in model.table.get("equilibria", {}):
        model.table["equilibria"] = model.table.get("equilibria", {}) | {name: states}
        model.model, model.definitions = loaded(model.name, model.table)
    return name


def renamed(sketch: Sketch, names: Mapping[str, str], scale: str = "") -> Sketch:
    """With other names. With `scale`, each renamed state is measured in that unit."""

    def written(text: str) -> str:
        parts = {Node("name", old): Node("name", new) for old, new in names.items()}
        if scale:
            parts = {old: Node("product", "", (Node("name", scale), new)) for old, new in parts.items()}
        return to_latex(parse(text, sketch.vocabulary).replaced(parts))

    def rate(state: str, text: str) -> str:
        return (
            rf"$\frac{{{written(text)}}}{{{name_latex(scale)}}}$" if scale and state in names else f"${written(text)}$"
        )

    return replace(
        sketch,
        equations={names.get(x, x): rate(x, text) for x, text in sketch.equations.items()},
        parameters=tuple(dict.fromkeys(names.get(x, x) for x in sketch.parameters)),
        define={
            names.get(x, x): Definition(f"${written(one.text)}$", tuple(names.get(y, y) for y in one.arguments))
            for x, one in sketch.define.items()
        },
        functions={x: tuple(names.get(y, y) for y in arguments) for x, arguments in sketch.functions.items()},
        keys={key: value for key, value in sketch.keys.items() if key in ("order", "operator", "controls")},
        unknown={names.get(x, x): cause for x, cause in sketch.unknown.items()},
        misprints=(),
    )


def _listed(states: Collection[str]) -> str:
    return ", ".join(f"${name_latex(x)}$" for x in sorted(states))
