"""The layout is as `docs/architecture.md` describes it."""

import ast
import collections
import graphlib
import re
import subprocess
import sys

from tests.support import ROOT, quiet

LAYERS = """_moved audiences messages notebook _base data datasets files curves estimators shapes
simulation trends limits samples model drawing hypotheses fitters decisions groups causes
regression accelerated recurrent reporting _public sklearn commands for_r bridge cli __main__""".split()


def test_imports_run_one_way():
    for path in (ROOT / "shapebridge").rglob("*.py"):
        layer = path.relative_to(ROOT / "shapebridge").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if (
                path != ROOT / "shapebridge/__init__.py"
                and isinstance(node, ast.ImportFrom)
                and node.module.startswith("shapebridge")
            ):
                used = node.module.split(".")[1:2] or [name.name for name in node.names]
                assert all(
                    name in [*LAYERS[: LAYERS.index(layer) + 1], "__version__"] for name in used
                ), path


def test_no_two_modules_import_each_other():
    imports = {}
    for path in (ROOT / "shapebridge").rglob("[!_]*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        imports[".".join(path.relative_to(ROOT).with_suffix("").parts)] = {
            used
            for node in nodes
            if isinstance(node, ast.ImportFrom)
            for used in (node.module, *(f"{node.module}.{name.name}" for name in node.names))
        }
    assert len(list(graphlib.TopologicalSorter(imports).static_order())) > 50  # raises on a cycle


def test_an_underscore_means_mine():
    """Only the module that defines a private member reads it."""
    foreign = []
    for path in (*(ROOT / "shapebridge").rglob("*.py"), *(ROOT / "r_compare").rglob("*.py")):
        text = path.read_text("utf-8")
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Attribute) and re.match(
                "_(?!_|replace|make|asdict|getframe)", node.attr
            ):
                own = re.fullmatch(r"self|cls|super\(\)", ast.unparse(node.value))
                if not (own or re.search(rf"(def |self\.|^    ){node.attr}\b", text, re.M)):
                    foreign.append(f"{path.name}: {ast.unparse(node)}")
    assert not foreign


def test_few_lines_ask_which_kind_of_data_they_hold():
    asks = re.compile(
        r"\.has_exact_times|\.has_risk_sets|life_table is |isinstance\(.*(Intervals|RiskTable)"
    )
    lines = [
        f"{path.name}: {line.strip()}"
        for path in (ROOT / "shapebridge").rglob("*.py")
        for line in path.read_text("utf-8").splitlines()
        if ROOT / "shapebridge/data" not in path.parents and asks.search(line)
    ]
    assert 0 < len(lines) <= 15, lines


@quiet
def test_any_module_can_be_the_first_imported():
    program = """
import importlib, pkgutil, sys, shapebridge
for name in [found.name for found in pkgutil.iter_modules(shapebridge.__path__, "shapebridge.")]:
    for loaded in [key for key in sys.modules if key.startswith("shapebridge")]:
        del sys.modules[loaded]
    importlib.import_module(name)
from shapebridge import *
assert IFRFitter and datasets and "assess" in dir(sys.modules["shapebridge"])
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_limits_are_widened_only_where_the_tests_watch():
    imports = re.compile(r"from shapebridge\.limits\.widening import")
    assert not [p for p in (ROOT / "shapebridge").rglob("*.py") if imports.search(p.read_text())]


def test_no_folder_has_over_18_files():
    sources = [
        path for path in (ROOT / "shapebridge").rglob("*") if path.suffix in (".py", ".html")
    ]
    sizes = collections.Counter(path.parent for path in sources)
    assert len(sizes) > 20 and max(sizes.values()) <= 18, sizes.most_common(1)


def test_no_text_or_list_is_multiplied_by_a_boolean():
    def is_truth(node):
        return isinstance(node, ast.Compare | ast.BoolOp | ast.UnaryOp) or re.search(
            r"^(bool|int)\(|\b(is|has|are)_|swith\(", ast.unparse(node)
        )

    found = [
        f"{path.name}: {ast.unparse(node)}"
        for path in (ROOT / "shapebridge").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult) and is_truth(node.right)
        if re.match(r"""f?['"[]""", ast.unparse(node.left))
    ]
    assert not found
