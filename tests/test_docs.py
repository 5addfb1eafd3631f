"""The vignettes and the README run, and links lead somewhere."""

import inspect
import re

import pytest

import shapebridge as sb
from tests.support import ROOT
from tools import vignettes

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("vignettes/*.md"))]


RUNNABLE = [page for page in PAGES if "\n```python\n" in page.read_text("utf-8")]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.stem)
def test_code_runs_and_prints_what_is_shown(page, tmp_path, request):
    if "import r_compare" in page.read_text("utf-8"):
        request.getfixturevalue("r")
    if page.parent.name != "vignettes":  # they show no output
        request.getfixturevalue("words_only")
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
