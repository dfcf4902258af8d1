"""Imports run one way, and no module reaches into another's private names."""

import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
#: A part may import from its own row and from the rows above it.
LAYERS = [
    ["_arguments", "_arrays", "_display", "_records", "errors", "formulas", "model", "plan"],
    ["_instances", "feasibility"],
    ["solvers", "views", ""],
    ["experiments", "figures"],
    ["symbolic", "files", "beyond"],
    ["reproduction", "claims"],
    ["cli", "__main__"],
]
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
#: Figures are given tables and plans, and experiments return tables.
APART = {("figures", "solvers"), ("experiments", "figures")}

MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for folder in ("fogmr", "book/_tooling", "classroom", "benchmarks")
    for path in sorted((ROOT / folder).rglob("*.py"))
}


def imports(module):
    """Each (module, name) that it imports from the project, inside functions too."""
    for node in ast.walk(ast.parse(MODULES[module].read_bytes())):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom) and node.module in MODULES:
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield (inner, "") if inner in MODULES else (node.module, alias.name)


@pytest.fixture(scope="module")
def edges():
    return [(module, *target) for module in MODULES for target in imports(module)]


def part(module):
    return [*module.split("."), ""][1]


def test_there_is_no_circle(edges):
    graph = graphlib.TopologicalSorter()
    for module, target, _ in edges:
        graph.add(module, target)
    assert len(list(graph.static_order())) > 50  # it raises on a circle, and names it


def test_the_package_is_in_layers(edges):
    ours = [(module, target) for module, target, _ in edges if module.startswith("fogmr")]
    assert [(m, t) for m, t in ours if not t.startswith("fogmr")] == []
    assert [(m, t) for m, t in ours if DEPTH[part(t)] > DEPTH[part(m)]] == []
    assert [(m, t) for m, t in ours if (part(m), part(t)) in APART] == []


def test_private_names_stay_at_home(edges):
    def trespasses(module, target, name):
        home = target.rpartition("._")[0]
        outside = home and not f"{module}.".startswith(f"{home}.")
        private = name.startswith("_") and not name.endswith("__")
        return private or (outside and home != "book")

    assert [edge for edge in edges if trespasses(*edge)] == []
