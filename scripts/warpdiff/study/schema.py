"""Checks values against the workflow's JSON schemas, with messages for people."""

import copy
import functools
import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import jsonschema
import yaml

from warpdiff.errors import InputError, suggestion
from warpdiff.runtime.home import HOME

Schema = dict[str, Any]
_DEEPEST, _MOST_VALUES = 12, 200_000
_WORDS = {"true": True, "false": False, "null": None}
_KINDS = {
    "array": "a list",
    "object": "a section of settings",
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "null": "null",
}


@functools.cache
def load_schema(name: str) -> Schema:
    text = (HOME / "workflow" / "schemas" / f"{name}.schema.yaml").read_text()
    schema: Schema = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    return schema


def plain(value: Any) -> Any:
    """A copy made of JSON's types alone. Refuses what YAML aliases can blow up to."""
    budget = iter(range(_MOST_VALUES))

    def convert(item: Any, depth: int) -> Any:
        if depth > _DEEPEST or next(budget, None) is None:
            raise InputError(
                f"The settings nest over {_DEEPEST} deep or hold over {_MOST_VALUES:,} values."
            )
        if isinstance(item, Mapping):
            return {str(key): convert(part, depth + 1) for key, part in item.items()}
        if isinstance(item, list | tuple):
            return [convert(part, depth + 1) for part in item]
        if isinstance(item, float) and not math.isfinite(item):
            return str(item)
        return item if item is None or isinstance(item, str | int | float) else str(item)

    return convert(value, 0)


def _types(schema: Schema) -> list[str]:
    kinds = schema.get("type", [])
    return [kinds] if isinstance(kinds, str) else list(kinds)


def completed(value: Any, schema: Schema) -> Any:
    """``value`` with defaults filled in, and with the text that ``--config`` gives made typed."""
    kinds = _types(schema)
    if value is None and kinds == ["object"]:
        value = {}
    if isinstance(value, dict) and "properties" in schema:
        known = schema["properties"]
        value = {key: copy.deepcopy(part["default"]) for key, part in known.items()} | value
        return {key: completed(v, known[key]) if key in known else v for key, v in value.items()}
    if isinstance(value, list) and "items" in schema:
        return [completed(item, schema["items"]) for item in value]
    if isinstance(value, str) and (kinds or "enum" in schema) and "string" not in kinds:
        value = value if value in schema.get("enum", ()) else _typed(value)
    if "string" in kinds and type(value) is int:
        return str(value)
    if "number" in kinds and type(value) is int and abs(value) < 1e300:
        return float(value)
    return (
        int(value)
        if type(value) is float and "number" not in kinds and value.is_integer()
        else value
    )


def _typed(text: str) -> Any:
    try:
        number = float(text)
    except ValueError:
        return _WORDS.get(text.casefold(), text)
    return number if math.isfinite(number) else text


def problems(value: Any, schema: Schema) -> list[str]:
    errors = jsonschema.Draft202012Validator(schema).iter_errors(value)
    return list(dict.fromkeys(line for error in errors for line in _explain(error, schema)))


def setting_names(schema: Schema, prefix: str = "") -> Iterator[str]:
    """The dotted name of every setting and section."""
    for key, part in schema.get("properties", {}).items():
        yield prefix + key
        yield from setting_names(part, f"{prefix}{key}.")


def _explain(error: Any, root: Schema) -> Iterator[str]:
    name = ".".join(part for part in error.absolute_path if isinstance(part, str))
    shown, rule = json.dumps(error.instance, ensure_ascii=False)[:80], error.validator_value
    if error.validator == "additionalProperties":
        for key in error.instance.keys() - error.schema["properties"].keys():
            elsewhere = [full for full in setting_names(root) if f".{full}".endswith(f".{key}")]
            hint = suggestion(key, error.schema["properties"])
            if elsewhere:
                hint = f' Did you mean "{elsewhere[0]}", with each part nested in the one before?'
            yield f'there is no setting "{name + "." if name else ""}{key}".{hint}'
    elif error.validator == "enum":
        words = [json.dumps(option).strip('"') for option in rule]
        hint = suggestion(str(error.instance), words)
        yield f"{name} is {shown}, but must be one of {', '.join(words)}.{hint}"
    elif error.validator == "required":
        yield from (f"{key} is empty." for key in rule if key not in error.instance)
    elif error.validator == "dependentRequired":
        yield f"{error.message}."
    else:
        yield f"{name} is {shown}, but must {_requirement(error.validator, rule, error.schema)}."


def _requirement(keyword: str, rule: Any, schema: Schema) -> str:
    return {
        "type": "be " + " or ".join(_KINDS[kind] for kind in _types(schema)),
        "minimum": f"be at least {rule}",
        "exclusiveMinimum": f"be above {rule}",
        "maximum": f"be at most {rule}",
        "minItems": f"have at least {rule} entries",
        "maxItems": f"have at most {rule} entries",
        "minLength": "not be empty",
        "maxLength": f"have at most {rule} characters",
        "uniqueItems": "not repeat an entry",
        "pattern": f"match {rule}",
    }[keyword]
