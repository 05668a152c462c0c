"""Read, override and write study.toml."""

import copy
import datetime
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, get_args, get_origin

import tomli_w
from pydantic import BaseModel, ValidationError

from brainsync_core.errors import BrainSyncError, unknown
from brainsync_core.places import write_atomically
from brainsync_core.study.settings import FORMAT, Settings
from brainsync_core.study.text import read_text

NAME = "study.toml"


def read(path: Path) -> tuple[dict[str, Any], list[str]]:
    """The file's table as written, and any warning about its encoding."""
    text, warnings = read_text(path)
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else text
        if any(quote in line for quote in "“”‘’"):
            remedy = 'Replace the curly quotes with straight ones (").'
        elif "\u00a0" in line:
            remedy = "That line holds a no-break space, as copied text may. Type its spaces again."
        elif "\\" in line:
            remedy = "Write paths with / in place of \\."
        else:
            remedy = "Correct that line; text needs quotes, and numbers a decimal point."
        raise BrainSyncError(f"{path} is not valid TOML: {error}. {remedy}") from error
    version = table.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        raise BrainSyncError(
            f"{path} has format {version}, and this BrainSync reads up to {FORMAT}. "
            "Upgrade BrainSync."
        )
    return table, warnings


def encode(table: Mapping[str, Any]) -> bytes:
    return tomli_w.dumps({"format": FORMAT, **table}).encode()


def write(path: Path, table: Mapping[str, Any]) -> None:
    write_atomically(path, encode(table))


def toml_value(value: object) -> str:
    """`value` as it is written after the = of an override."""
    if isinstance(value, Mapping):
        pairs = (f"{toml_value(str(key))} = {toml_value(item)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if hasattr(value, "tolist"):
        return toml_value(value.tolist())
    try:
        return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()
    except TypeError as error:
        raise BrainSyncError(
            f"{value!r} cannot be a setting. Give a number, text, a list or a dict."
        ) from error


def parse_override(override: str) -> tuple[str, Any]:
    """`section.key=value` as its key and its TOML value; a bare word is a string."""
    key, equals, text = (part.strip() for part in override.partition("="))
    if not equals or not key:
        raise BrainSyncError(
            f"'{override}' is not a setting. Write section.key=value, like signals.duration=30."
        )
    try:
        # In a list, so that nothing after the value is dropped as a comment or another key.
        (value,) = tomllib.loads(f"value = [{text}]")["value"]
    except (ValueError, RecursionError):
        return key, text
    return key, text if isinstance(value, datetime.date | datetime.time) else value


def with_overrides(table: Mapping[str, Any], overrides: Iterable[str]) -> dict[str, Any]:
    changed = copy.deepcopy(dict(table))
    for override in overrides:
        key, value = parse_override(override)
        *sections, last = key.split(".", 1 if key.startswith("columns.") else -1)
        place = changed
        for section in sections:
            place = place.setdefault(section, {})
            if not isinstance(place, dict):
                raise BrainSyncError(f"'{override}' cannot be set: '{section}' is not a section.")
        place[last] = value
    return changed


def validate(table: Mapping[str, Any], origin: str) -> Settings:
    """The settings in `table`, or an error that names `origin` and the first wrong key."""
    try:
        return Settings.model_validate({"recordings": {}, **table} if "values" in table else table)
    except ValidationError as error:
        # A misspelt key explains a missing one, so it is reported first.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise BrainSyncError(f"{origin}: {_explain(table, first['loc'])}") from error


def _explain(table: Mapping[str, Any], location: tuple[int | str, ...]) -> str:
    model: type[BaseModel] | None = Settings
    value: Any = table
    keys: list[str] = []
    rule = ""
    for step in location:
        if model is None:
            break
        if isinstance(step, int):
            value = value[step]
            continue
        if step not in model.model_fields:
            return _unknown_key(step, keys, model)
        field = model.model_fields[step]
        keys.append(step)
        rule = field.description or ""
        if step not in value:
            return f"{'.'.join(keys)} is missing. Add {rule}."
        value = value[step]
        model = _section_of(field.annotation)
    return f"{'.'.join(keys)} = {toml_value(value)[:200]} is not valid: it must be {rule}."


def _unknown_key(key: str, keys: list[str], model: type[BaseModel]) -> str:
    message = str(unknown(f"key in [{keys[0]}] called" if keys else "key", key, model.model_fields))
    for name, field in Settings.model_fields.items():
        section = _section_of(field.annotation)
        if section and key in section.model_fields:
            return f"{message} '{key}' belongs under [{name}]."
    return message


def _section_of(annotation: Any) -> type[BaseModel] | None:
    kinds = () if get_origin(annotation) is dict else (annotation, *get_args(annotation))
    return next((k for k in kinds if isinstance(k, type) and issubclass(k, BaseModel)), None)
