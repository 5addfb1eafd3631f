"""Gather the pages for MkDocs, which wants them in one folder, and list the docstrings to show."""

import shutil
from pathlib import Path

import shapebridge as sb

ROOT = Path(__file__).parent.parent
MANUAL = ROOT / "build/manual"

if __name__ == "__main__":
    shutil.rmtree(MANUAL, ignore_errors=True)
    for folder in ("docs", "vignettes"):
        shutil.copytree(ROOT / folder, MANUAL / folder)
    for name in ("README.md", "CITATION.cff"):
        shutil.copy(ROOT / name, MANUAL)
    names = sorted(set(sb.__all__) - {"datasets"}, key=lambda name: (name[0].isupper(), name))
    paths = [f"{getattr(sb, name).__module__}.{name}" for name in names]
    entries = "".join(f"\n::: {path}\n" for path in [*paths, "shapebridge.datasets"])
    (MANUAL / "docstrings.md").write_text(f"# Docstrings\n{entries}", "utf-8")
