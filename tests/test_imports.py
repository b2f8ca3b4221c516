"""Imports run one way, and a bare import is light."""

import ast
import graphlib
import importlib.util
import subprocess
import sys
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
BASICS = {"extras", "progress"}  # single files that every part of the helper may use
MAY_IMPORT = {
    "model": BASICS,
    "weights": BASICS | {"model"},
    "theory": BASICS | {"model"},
    "experiments": BASICS | {"model", "weights", "theory", "attractor_sweeps"},
    "recordings": BASICS | {"model", "weights", "theory", "experiments", "attractor_tables"},
    "display": BASICS,
    "attractor_book": set(),
    "attractor_sweeps": set(),
    "attractor_tables": set(),
    "_aliases": set(),
    **{name: set() for name in BASICS},
}


def module_name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(part for part in parts if part not in ("tools", "__init__"))


MODULES = {
    module_name(path): path
    for folder in ("attractor_utils", "tools")
    for path in (ROOT / folder).rglob("*.py")
}


def imported_by(module):
    """Our own modules that this one imports, at any depth of its code."""
    path = MODULES[module]
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    found = set()
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                inner = f"{source}.{alias.name}"
                found.add(inner if inner in MODULES else source)
    return found & MODULES.keys()


def part_of(module):
    return module.removeprefix("attractor_utils.").partition(".")[0]


@pytest.mark.parametrize("part", sorted(MAY_IMPORT))
def test_imports_run_one_way(part):
    modules = [module for module in MODULES if part_of(module) == part]
    used = {part_of(other) for module in modules for other in imported_by(module)}
    assert modules and used <= {part, *MAY_IMPORT[part]}


def test_every_part_has_its_place_in_the_order():
    assert {*map(part_of, MODULES)} == {"attractor_utils", *MAY_IMPORT}


def test_no_modules_import_each_other():
    order = graphlib.TopologicalSorter({module: imported_by(module) for module in MODULES})
    assert {*order.static_order()} == MODULES.keys()  # a cycle raises an error that names it


def test_a_bare_import_loads_only_the_model_the_weights_numpy_and_scipy():
    # scipy itself picks up a few optional packages if they happen to be installed.
    code = (
        "import sys, scipy.integrate, scipy.optimize; before = set(sys.modules);"
        "import attractor_utils; print(*set(sys.modules) - before)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    ours = {part_of(module) for module in loaded & MODULES.keys()}
    others = {module.partition(".")[0] for module in loaded} & packages_distributions().keys()
    assert ours <= {"attractor_utils", "_aliases", "model", "weights", *BASICS}
    assert others <= {"attractor_utils", "numpy", "scipy"}
