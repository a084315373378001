"""Tables as TOML that a person can read and correct."""

import json
import re
import textwrap
from collections.abc import Mapping
from typing import Any

WIDTH = 118
OWN_TABLES = ("equations", "define")  # under a model; a claim's `define` stays on its line


def comment(text: str) -> str:
    shown = "".join(c if c.isprintable() else " " for c in text)
    return "\n".join(textwrap.wrap(shown, WIDTH, initial_indent="# ", subsequent_indent="# ", break_long_words=False))


def value_of(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key_of(k)} = {value_of(v)}' for k, v in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(value_of, value))}]"
    if not isinstance(value, str):
        return json.dumps(value)
    text = "".join(c if c.isprintable() else " " for c in value)
    if "\\" in text or text.startswith("$"):
        if "'" not in text:
            return f"'{text}'"
        if "'''" not in text and "'" not in text[0] + text[-1]:
            return f"'''{text}'''"
    return json.dumps(text, ensure_ascii=False)


def key_of(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else json.dumps(key, ensure_ascii=False)


def table(header: str, keys: Mapping[str, Any], remarks: list[str] | None = None) -> str:
    """A table, without the keys that say nothing."""
    lines = [
        f"{key_of(key)} = {value_of(value)}"
        for key, value in keys.items()
        if value or (value == 0 and value is not False)
    ]
    return "\n".join([*map(comment, remarks or []), header, *lines]) + "\n"


def model_tables(name: str, keys: Mapping[str, Any], remarks: list[str] | None = None) -> str:
    head = {key: value for key, value in keys.items() if key not in OWN_TABLES}
    own = [table(f"[models.{key_of(name)}.{key}]", keys[key]) for key in OWN_TABLES if keys.get(key)]
    return "\n".join([table(f"[models.{key_of(name)}]", head, remarks), *own])
