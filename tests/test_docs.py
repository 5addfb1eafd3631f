"""The vignettes and the README run, links lead somewhere, and the layout is as documented."""

import ast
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
LAYERS = [
    "_base",
    "messages",
    "data",
    "datasets",
    "files",
    "curves",
    "estimators",
    "shapes",
    "plotting",
    "inference",
    "fitted",
    "fitters",
    "decisions",
    "reporting",
    "bridge",
    "cli",
    "__main__",
]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.stem)
def test_code_runs_and_gives_the_blocks_shown(page, tmp_path, request):
    if "import r_compare" in page.read_text("utf-8"):
        request.getfixturevalue("r")
    fresh = vignettes.render(page, tmp_path)
    if page.parent.name == "vignettes":
        outline = re.compile(r"```text|figures/\S+")
        assert outline.findall(fresh) == outline.findall(page.read_text("utf-8"))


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
                layer != "__init__"
                and isinstance(node, ast.ImportFrom)
                and node.module.startswith("shapebridge")
            ):
                used = node.module.split(".")[1:2] or [name.name for name in node.names]
                assert all(
                    name in [*LAYERS[: LAYERS.index(layer) + 1], "__version__"] for name in used
                ), path
