"""The vignettes and the README run, links lead somewhere, and the layout is as documented."""

import ast
import graphlib
import inspect
import re

import pytest

import shapebridge as sb
from tests.support import ROOT
from tools import vignettes

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("vignettes/*.md"))]
RUNNABLE = [
    ROOT / "README.md",
    *(
        page
        for page in PAGES
        if page.parent.name == "vignettes" and "```python" in page.read_text("utf-8")
    ),
]
LAYERS = """_moved messages _base data datasets files curves estimators shapes simulation trends limits
samples model drawing hypotheses fitters decisions reporting _public commands for_r bridge cli
__main__""".split()


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.stem)
def test_code_runs_and_prints_what_is_shown(page, tmp_path, request):
    if "import r_compare" in page.read_text("utf-8"):
        request.getfixturevalue("r")
    fresh = vignettes.render(page, tmp_path)
    if page.parent.name == "vignettes":
        assert not vignettes.differences(page.read_text("utf-8"), fresh)


@pytest.mark.parametrize(
    ("fresh", "stale"),
    [
        ("mean 1299.22 at 0.5", False),
        ("mean 1310.4 at 0.5", True),
        ("mean 1299.21 at 0.7", True),
        ("mean 1299.21", True),
        ("median 1299.21 at 0.5", True),
    ],
)
def test_a_stale_number_or_word_is_noticed(fresh, stale):
    assert bool(vignettes.differences("mean 1299.21 at 0.5", fresh)) == stale


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for target in re.findall(r"\]\(([^)#:]+)[#)]", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def test_public_names_are_documented_with_an_example():
    reference = (ROOT / "docs/api.md").read_text("utf-8")
    for name in sb.__all__:
        assert name in reference
        assert name == "datasets" or ">>>" in inspect.getdoc(getattr(sb, name))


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
        if path.parent.name != "data" and asks.search(line)
    ]
    assert 0 < len(lines) <= 15, lines
