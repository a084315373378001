"""The JSON Schema of a paper file, from which an editor completes keys and marks faults."""

import json
from typing import Any

from verify.papers.schema import PaperFile

DIALECT = "http://json-schema.org/draft-07/schema#"  # which the TOML plug-ins of editors read


def json_schema() -> str:
    schema = _for_toml(PaperFile.model_json_schema(ref_template="#/definitions/{model}"))
    definitions = schema.pop("$defs")
    head = {"$schema": DIALECT, "title": "An epiverify paper file"}
    return json.dumps(head | schema | {"definitions": definitions}, indent=1) + "\n"


def _for_toml(node: Any) -> Any:
    """Without null, which TOML does not have, and without the titles and docstrings that come from the classes."""
    if isinstance(node, list):
        return [_for_toml(one) for one in node if one != {"type": "null"}]
    if not isinstance(node, dict):
        return node
    kept = {
        key: _for_toml(value)
        for key, value in node.items()
        if value is not None and not (key in ("title", "description") and isinstance(value, str))
    }
    if len(kept.get("anyOf", ())) == 1:
        kept |= kept.pop("anyOf")[0]
    return kept
