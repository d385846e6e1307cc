"""The diagram in docs/architecture.md is the rule for imports."""

import ast
import re
from collections import defaultdict
from functools import cache

from tests.support.commands import ROOT


@cache
def modules():
    files = (file for top in ("core", "dashboard") for file in (ROOT / top).rglob("*.py"))
    return {
        ".".join(file.relative_to(ROOT).with_suffix("").parts): ast.parse(file.read_text("utf-8"))
        for file in files
    }


def package_of(module):
    return ".".join([*module.split("."), "__init__"][:2])


def imported_by(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def rows_of_the_diagram():
    text = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    rows = {}
    for number, line in enumerate(re.search(r"```text\n(.*?)```", text, re.DOTALL)[1].splitlines()):
        if re.fullmatch(r"\w+/", line):
            top = line.rstrip("/")
        for name in re.findall(r"(\w+)(?:/|\.py)(?= |$)", line.partition("#")[0][1:]):
            if line.startswith(" "):
                rows[f"{top}.{name}"] = number
    return rows


def test_the_diagram_has_every_package_and_no_other():
    assert set(rows_of_the_diagram()) == set(map(package_of, modules())) - {"dashboard.__init__"}


def test_each_package_imports_only_from_the_rows_above_it():
    rows = rows_of_the_diagram()
    upward = {
        f"{module} imports {other}"
        for module, tree in modules().items()
        for other in imported_by(tree)
        if other.startswith(("core", "dashboard")) and package_of(other) != package_of(module)
        if rows.get(package_of(other), rows["core.__init__"]) >= rows[package_of(module)]
    }
    assert upward == set()


def test_core_knows_no_dashboard_library_and_the_dashboard_no_store():
    barred = {
        "core": ("streamlit", "folium", "plotly", "starlette", "typer"),
        "dashboard": ("core.store", "sqlite3"),
    }
    found = {
        f"{module} imports {other}"
        for module, tree in modules().items()
        for other in imported_by(tree)
        if other.startswith(barred[module.partition(".")[0]])
    }
    assert found == set()


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for module, tree in modules().items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(module)
    assert {name: found for name, found in homes.items() if len(found) > 1} == {}
