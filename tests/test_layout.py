"""Imports point one way, and the manual keeps up with the schemas."""

import ast
import graphlib
import re

import pytest

from support import ROOT
from warpdiff.study.schema import load_schema, setting_names

PACKAGE = ROOT / "scripts" / "warpdiff"
# What each folder may import, besides itself, `model` and `runtime`.
MAY_USE = {
    "model": set(),
    "formats": {"normalise"},
    "signal": set(),
    "binning": set(),
    "align": set(),
    "simulate": set(),
    "stats": set(),
    "normalise": set(),
    "welch": {"signal", "stats"},
    "features": {"normalise", "signal"},
    "annotate": {"features", "signal"},
    "proteins": {"align", "annotate", "features", "normalise", "signal", "stats"},
    "evaluate": {"binning", "normalise", "signal", "stats", "welch"},
    "results": {"annotate", "features", "formats", "proteins", "signal", "stats", "welch"},
    "report": {"annotate", "features", "formats", "proteins", "results", "signal"},
    "terminal": {"formats", "study"},
    "study": {"align", "formats", "normalise", "simulate", "stats"},
}


@pytest.mark.parametrize("folder", MAY_USE)
def test_imports_point_one_way(folder):
    nodes = (
        node
        for path in (PACKAGE / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
    )
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    used = {name.split(".")[1] for name in modules if name.startswith("warpdiff.")}
    assert {name for name in used if (PACKAGE / name).is_dir()} <= MAY_USE[folder] | {
        folder,
        "model",
        "runtime",
    }
    assert not any(name.startswith("snakemake") for name in modules)


def test_no_module_imports_itself_by_way_of_others():
    imports = {
        ".".join(path.relative_to(PACKAGE).with_suffix("").parts): set(
            re.findall(r"from warpdiff\.([\w.]+) import", path.read_text())
        )
        for path in PACKAGE.rglob("*.py")
    }
    assert set(graphlib.TopologicalSorter(imports).static_order()) >= set(imports)


def test_each_step_lies_in_the_folder_of_its_rule_file():
    steps = {
        PACKAGE / "steps" / rules.stem / f"{name}.py"
        for rules in (ROOT / "workflow/rules").glob("*.smk")
        for name in re.findall(r'step=(?:step\(|\[)"(\w+)"', rules.read_text())
    }
    modules = set(PACKAGE.glob("steps/*/[a-z]*.py")) - set(PACKAGE.glob("steps/common/*"))
    assert steps == modules


def test_no_source_file_is_named_like_a_test():
    assert [
        path for name in ("test_*", "*_test.py", "*_tests.py") for path in PACKAGE.rglob(name)
    ] == []


def settings_rows():
    def walk(rules, prefix):
        for key, rule in rules["properties"].items():
            if "properties" in rule:
                yield from walk(rule, f"{prefix}{key}.")
            else:
                yield prefix + key, rule

    return dict(walk(load_schema("config"), ""))


def test_the_manual_lists_every_setting_and_column_as_the_schemas_have_it():
    page = (ROOT / "docs" / "settings.md").read_text()
    rules = settings_rows() | load_schema("samples")["properties"]
    assert set(settings_rows()) <= set(setting_names(load_schema("config")))
    assert [
        name
        for name, rule in rules.items()
        if f"| `{name}` |" not in page or rule["description"] not in page
    ] == []
