"""A paper file with its indexed families and its sums written out, so that nothing after this knows an index."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from verify.notation.indices import MAX_INDEX, assignments, free_indices, whole_number, written_out
from verify.notation.tree import FormulaError
from verify.papers.models import reading
from verify.papers.schema import Claim, ModelTable, PaperFile
from verify.papers.toml import Source

SIZES = (2, 3)  # at which a general n is tried
MAX_MEMBERS = 400
MODEL_KEYS = (
    "parameters", "infected", "equations", "assume", "may_be_zero", "new_infections", "disease_free", "equilibria",
    "define", "without", "order", "controls", "cost", "adjoints", "noise", "functions",
)  # fmt: skip
CLAIM_KEYS = ("printed", "of", "defines", "order", "columns", "scale", "given", "iff", "define", "variables", "label")


@dataclass(frozen=True)
class Indices:
    values: Mapping[str, int]
    ranges: Mapping[str, range]  # of those that have no value yet

    def fixing(self, values: Mapping[str, int]) -> "Indices":
        return Indices({**self.values, **values}, self.ranges)

    def members(self, *texts: str) -> list[dict[str, int]]:
        """Each choice of the indices that are free in these texts."""
        used = {i for text in texts for i in free_indices(text, self.values, self.ranges)} - self.values.keys()
        if len(used) > 3 or len(found := assignments(sorted(used), self.ranges)) > MAX_MEMBERS:
            raise FormulaError(f"a family may have three indices and {MAX_MEMBERS} members at most")
        return found

    def written(self, value: Any) -> Any:
        """In a list or a table, an entry with a free index stands for its family. A member that is given wins."""
        if isinstance(value, str):
            return written_out(value, self.values, self.ranges)
        if isinstance(value, list):
            return [
                self.fixing(own).written(entry)
                for entry in value
                for own in self.members(*(entry if isinstance(entry, dict) else [entry]))
            ]
        if isinstance(value, dict):
            each = [(key, self.fixing(own), bool(own)) for key in value for own in self.members(key)]
            given = {_spelling(key) for key, _, is_member in each if not is_member}
            return {
                own.written(key): own.written(value[key])
                for key, own, is_member in each
                if not (is_member and _spelling(own.written(key)) in given)
            }
        return value


def _spelling(name: str) -> str:
    return re.sub(r"[\\{}$\s]", "", name)


def _indices(table: Mapping[str, str], size: int) -> Indices:
    sizes: dict[str, int] = {}
    ranges = {}
    for index, text in table.items():
        first, _, last = text.partition("..")
        sizes |= dict.fromkeys(re.findall("[a-z]", last), size)
        low, high = whole_number(first, {}), whole_number(last, sizes)
        if not re.fullmatch("[a-z]", index) or low is None or high is None or not low <= high <= MAX_INDEX:
            raise FormulaError(f'an index is a small letter with a range such as "1..3" or "1..n", up to {MAX_INDEX}')
        ranges[index] = range(low, high + 1)
    if both := sizes.keys() & ranges.keys():
        raise FormulaError(f"{min(both)} is both an index and the end of a range")
    return Indices(sizes, ranges)


def _stated(data: PaperFile, name: str | None) -> dict[str, str]:
    """A model's indices, with those of the models that it extends."""
    found: dict[str, str] = {}
    for _ in data.models:
        if name in data.models:
            found, name = data.models[name].indices | found, data.models[name].extends
    return found


def general_size(table: ModelTable) -> str | None:
    """The letter for the number of groups, if the table leaves that open."""
    return next((letter for text in table.indices.values() for letter in re.findall("[a-z]", text)), None)


def without_families(source: Source, data: PaperFile, size: int) -> tuple[PaperFile, list[int]]:
    """The file for this value of a general n, and for each of its claims the one that it comes from."""
    if not data.claims and not re.search(r"indices|sum|prod|\\", source.text):
        return data, []
    scopes, models = {}, {}
    stated: dict[str, str] = {}
    for name, table in data.models.items():
        with reading(source, "models", name):
            stated |= (own := _stated(data, name))
            scopes[name] = _indices(own, size)
            keys = table.model_dump(exclude_unset=True) | ({"indices": own} if own else {})
            models[name] = ModelTable.model_validate(_with_keys(keys, MODEL_KEYS, scopes[name]))
    shared = _indices(stated, size)
    with reading(source, "define"):
        define = shared.written(data.define)
    with reading(source, "scenarios"):
        scenarios = {name: shared.written(values) for name, values in data.scenarios.items()}
    claims, origins = [], []
    for origin, claim in enumerate(data.claims):
        members = list(_members(claim, scopes.get(claim.model or next(iter(scopes)), shared)))
        claims += members
        origins += [origin] * len(members)
    first = {data.claims[origin].id: claim.id for claim, origin in zip(claims[::-1], origins[::-1], strict=True)}
    claims = [
        claim.model_copy(update={"step_of": first[claim.step_of]}) if claim.step_of in first else claim
        for claim in claims
    ]
    tables = {"models": models, "define": define, "scenarios": scenarios, "claims": claims}
    return data.model_copy(update=tables), origins


def _with_keys(table: dict[str, Any], keys: tuple[str, ...], indices: Indices) -> dict[str, Any]:
    return {key: indices.written(value) if key in keys else value for key, value in table.items()}


def _members(claim: Claim, indices: Indices) -> Iterator[Claim]:
    """A claim for each value of the indices that are free in what it prints, or in its subject."""
    keys = claim.model_dump(exclude_unset=True)
    if not indices.ranges and not re.search("sum|prod", str(keys)):
        yield claim
        return
    subjects = [*claim.formulas, *(claim.of if isinstance(claim.of, list) else [claim.of or ""]), claim.defines or ""]
    try:
        found = []
        for values in indices.members(*subjects):
            own = indices.fixing(values)
            member = _with_keys(keys, CLAIM_KEYS, own)
            member["alternatives"] = [_with_keys(other, CLAIM_KEYS, own) for other in claim.alternatives]
            member["id"] += f"[{','.join(map(str, values.values()))}]" * bool(values)
            found.append(Claim.model_validate(member))
    except FormulaError:
        found = [claim]  # it is ill-formed, and its verdict says where
    yield from found
