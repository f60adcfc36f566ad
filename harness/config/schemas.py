"""JSON Schemas for editors. To write them again: python -m harness.config.schemas"""

import json
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from drivers.registry import BUILT_IN, find_driver
from harness.config.bench import BenchFile
from harness.config.budgets import BudgetFile
from harness.config.plan import Plan
from harness.config.simulation_settings import SimulationSettings
from harness.resources import CONFIGS

Schema = dict[str, Any]

_TEXT = {"type": "string"}
# Keys that also take a shorter form than their model's.
_SHORTER_FORMS: dict[str, list[Schema]] = {
    "frequencies": [{"type": ["number", "string"]}],
    "band": [_TEXT],
    "measures": [_TEXT],
    "reference": [{"type": "boolean"}],
    "pattern": [_TEXT],
}


def _loosened(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_loosened(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    loose = {
        key: _loosened(value) for key, value in schema.items() if key != "title" or not isinstance(value, str)
    }
    for key, own in loose.get("properties", {}).items():
        if key in _SHORTER_FORMS:
            loose["properties"][key] = {
                "anyOf": [own, *_SHORTER_FORMS[key]],
                "description": own.get("description", ""),
            }
    if choices := loose.pop("enum", None):  # offered as they are, and taken in any letter case
        any_case = ("".join(f"[{c}{c.upper()}]" if c.isalpha() else c for c in choice) for choice in choices)
        loose["anyOf"] = [{"enum": choices}, {"type": "string", "pattern": f"^({'|'.join(any_case)})$"}]
    if "oneOf" in loose:
        loose["anyOf"] = loose.pop("oneOf")
    return loose


def _plan() -> Schema:
    schema = Plan.model_json_schema()
    entry = schema["$defs"]["MeasurementEntry"]
    one = {"anyOf": [entry["properties"]["type"], {"$ref": "#/$defs/MeasurementEntry"}]}
    schema["properties"]["measure"] = {"anyOf": [one, {"type": "array", "items": one}]}
    return schema | {"required": ["measure"]}


def _bench() -> Schema:
    drivers = {role: {name: find_driver(role, name) for name in names} for role, names in BUILT_IN.items()}
    settings = {
        role: {name: d.settings_type for name, d in found.items() if d} for role, found in drivers.items()
    }
    models: list[type[BaseModel]] = [
        SimulationSettings,
        *(model for found in settings.values() for model in found.values()),
    ]
    references, definitions = models_json_schema([(model, "validation") for model in dict.fromkeys(models)])
    schema: Schema = BenchFile.model_json_schema() | definitions | {"required": ["positioner"]}
    for role, found in settings.items():
        by_driver = [
            {
                "if": {"properties": {"driver": {"const": name}}, "required": ["driver"]},
                "then": references[model, "validation"],
            }
            for name, model in found.items()
        ]
        driver = {"type": "string", "examples": list(found)}
        schema["$defs"][role] = {
            "type": "object",
            "properties": {"driver": driver},
            "required": ["driver"],
            "allOf": by_driver,
        }
        one = {"$ref": f"#/$defs/{role}"}
        pair: Schema = {
            "type": "object",
            "properties": {"theta": one, "phi": one},
            "required": ["theta", "phi"],
        }
        short: Schema = {"enum": ["manual", "tester", "none"] if role == "dut" else ["manual"]}
        forms: list[Schema] = {"receiver": [short, pair], "switch": [short], "dut": [short]}.get(role, [])
        schema["properties"][role] = {"anyOf": [one, *forms]}
    schema["properties"]["simulation"] = references[SimulationSettings, "validation"]
    return schema


def schema_files() -> dict[str, str]:
    schemas = {"plan": _plan(), "bench": _bench(), "budget": BudgetFile.model_json_schema()}
    draft = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return {
        f"{name}.json": json.dumps(draft | _loosened(schema), indent=1, sort_keys=True) + "\n"
        for name, schema in schemas.items()
    }


if __name__ == "__main__":
    for file_name, text in schema_files().items():
        (CONFIGS / "schemas" / file_name).write_text(text, encoding="utf-8", newline="\n")
