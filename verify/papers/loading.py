"""A paper file to a validated Paper. A fault in a claim's formulas is left for its verdict; any other is an error."""

from collections.abc import Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from sympy import Expr

from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model
from verify.notation.names import STAR, Vocabulary
from verify.notation.operators import scalar
from verify.notation.parser import parse, parse_name
from verify.notation.tree import FormulaError
from verify.papers.families import SIZES, general_size, without_families
from verify.papers.files import InputError, suggestion
from verify.papers.models import build_model, declared, reading
from verify.papers.paper import Definition, Paper
from verify.papers.schema import Claim, PaperFile
from verify.papers.scope import Scope, definitions_of
from verify.papers.toml import Source

GENERATION_MATRICES = ("F", "V", "V^-1", "FV^-1")
KINDS_OF_KEY = {
    "of": ("next-generation", "equilibrium", "polynomial", "derivative", "formula", "value", "dulac", "bifurcation"),
    "order": ("next-generation", "jacobian", "charpoly", "eigenvalues", "dulac"),
    "columns": ("next-generation", "jacobian"),
    "variable": ("charpoly", "jacobian"),
    "power": ("charpoly", "polynomial"),
    "apart": ("charpoly",),
    "scale": ("polynomial",),
    "compare": ("derivative", "formula"),
    "iff": ("relation", "stability", "existence", "bifurcation"),
}
NEEDED = {
    "of": ("next-generation", "polynomial", "derivative", "formula", "value", "dulac"),
    "at": ("equilibrium", "stability"),
}


def read_paper(text: str, file: str = "") -> Paper:
    source = Source(text, file)
    data = source.contents()
    if not data.models:
        raise source.error("the file needs a model", "models")
    paper = _paper(source, data, SIZES[0])
    general = any(map(general_size, data.models.values()))
    return replace(paper, larger=_paper(Source(text, file), data, SIZES[1])) if general else paper


def _paper(source: Source, data: PaperFile, size: int) -> Paper:
    data, source.origins = without_families(source, data, size)
    built = {name: build_model(source, data, name) for name in data.models}
    models, equations, definitions = ({name: one[k] for name, one in built.items()} for k in range(3))
    for key in data.define:
        if not any(next(iter(definitions_of({key: ""}))) in seen for _, _, seen in built.values()):
            raise source.error(f"{key} is both defined and declared", "define", key)
    parameters = [x for model, _, _ in built.values() for x in model.parameters]
    scenarios: dict[str, dict[str, Expr]] = {name: {} for name in data.scenarios}
    for name, values in data.scenarios.items():
        for key, value in values.items():
            with reading(source, "scenarios", name, key):
                scenarios[name][declared(key, dict.fromkeys(parameters), "parameter").name] = amount(value)
    lines = tuple(source.line("claims", i, "printed") for i in range(len(data.claims)))
    paper = Paper(source.file, data, models, equations, definitions, scenarios, lines)  # type: ignore[arg-type]
    for model in paper.models.values():
        with reading(source, "define"):
            _check_acyclic(paper.definitions[model.name], _names(paper, model))
    _check_claims(source, paper)
    for i, example in enumerate(data.examples):
        _check_references(source, paper, example.model, example.scenario, "examples", i)
        with reading(source, "examples", i):
            for state, value in example.initial.items():
                declared(state, paper.models[example.model or next(iter(paper.models))].states, "state")
                amount(value)
            amount(example.until or "1")
    return paper


def amount(text: str) -> Expr:
    """A formula that is a non-negative number."""
    value = scalar(Scope().read(text))
    if value.is_negative:
        raise FormulaError(f"{text} is negative")
    return value


def _names(paper: Paper, model: Model) -> frozenset[str]:
    return frozenset(x.name for x in (*model.states, *model.parameters)) | frozenset(paper.definitions[model.name])


def _check_acyclic(definitions: Mapping[str, Definition], others: frozenset[str], hides: bool = False) -> None:
    """With `hides`, a definition that names itself means the name of the same spelling outside."""
    functions = frozenset(name for name, definition in definitions.items() if definition.arguments)
    vocabulary = Vocabulary(frozenset(), (others | frozenset(definitions)) - functions, functions)
    graph = {}
    for name, definition in definitions.items():
        try:
            used = {node.text for node in parse(definition.text, vocabulary).walk() if node.shape in ("name", "call")}
        except FormulaError:
            continue  # the claims that use it are ill-formed
        used = {one if one in definitions else one.removesuffix(STAR) for one in used} - set(definition.arguments)
        graph[name] = sorted(used & definitions.keys() - ({name} if hides and name in others else set()))
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        raise FormulaError(f"circular definition: {' -> '.join(reversed(error.args[1]))}") from None


def _check_references(source: Source, paper: Paper, model: str | None, scenario: str | None, *place: str | int) -> None:
    for key, name, known in (("model", model, paper.models), ("scenario", scenario, paper.scenarios)):
        if name is not None and name not in known:
            raise source.error(f"unknown {key} {name!r}{suggestion(name, known)}", *place, key)


def _check_claims(source: Source, paper: Paper) -> None:
    first: dict[str, int] = {}
    for i, claim in enumerate(paper.claims):
        if first.setdefault(claim.id, i) != i:
            line = source.line("claims", first[claim.id], "id")
            raise source.error(
                f"the id {claim.id!r} is repeated{f' (first on line {line})' if line else ''}", "claims", i, "id"
            )
    bound = frozenset({"R_0"})
    for i, claim in enumerate(paper.claims):
        if claim.step_of is not None and claim.step_of not in first:
            raise source.error(
                f"unknown claim {claim.step_of!r}{suggestion(claim.step_of, first)}", "claims", i, "step_of"
            )
        for one in (claim, *claim.readings()) if claim.alternatives else (claim,):
            _check_references(source, paper, one.model, one.scenario, "claims", i)
            _check_keys(source, one, paper, i)
        with reading(source, "claims", i, "define"):
            if claim.define:
                _check_acyclic(definitions_of(claim.define), _names(paper, paper.model_of(claim)) | bound, hides=True)
        with reading(source, "claims", i):
            hinted = claim.hint.point if claim.hint else {}
            for name in (*claim.variables, claim.variable, *hinted):
                parse_name(name)
            for value in hinted.values():
                amount(value)
            bound |= {parse_name(claim.defines)} if claim.defines is not None else set()


def _is_in_shorthand(claim: Claim, paper: Paper) -> bool:
    """A whole polynomial may be one in the force of infection."""
    return claim.power is None and claim.of in paper.definitions[paper.model_of(claim).name]


def _check_keys(source: Source, claim: Claim, paper: Paper, i: int) -> None:
    model = paper.model_of(claim)

    def fault(cause: str, *key: str) -> InputError:
        return source.error(f"in claim {claim.id!r}, {cause}", "claims", i, *key)

    for key, kinds in KINDS_OF_KEY.items():
        if getattr(claim, key) != Claim.model_fields[key].default and claim.kind not in kinds:
            raise fault(f"the kind {claim.kind!r} takes no key {key!r}", key)
    for key, kinds in NEEDED.items():
        if getattr(claim, key) is None and claim.kind in kinds:
            raise fault(f"the kind {claim.kind!r} needs the key {key!r}")
    points = (DISEASE_FREE, ENDEMIC, *dict(model.boundaries))
    if claim.at is not None and claim.at not in points:
        raise fault(f"unknown point {claim.at!r}{suggestion(claim.at, points)}", "at")
    if claim.kind == "next-generation" and claim.of not in GENERATION_MATRICES:
        raise fault(f"unknown matrix {claim.of!r}{suggestion(str(claim.of), GENERATION_MATRICES)}", "of")
    if isinstance(claim.of, list) and (not claim.of or claim.kind not in ("equilibrium", "value")):
        raise fault("`of` must be one formula", "of")
    named = {"order": claim.order, "columns": claim.columns}
    if claim.kind == "equilibrium" or (claim.kind == "polynomial" and not _is_in_shorthand(claim, paper)):
        named["of"] = [claim.of] if isinstance(claim.of, str) else claim.of
    for key, names in named.items():
        with reading(source, "claims", i, key):
            states = [declared(name, model.states, "state") for name in names or ()]
        if names is not None and (not states or len(set(states)) < len(states)):
            raise fault("the states must be one or more, each named once", key)
