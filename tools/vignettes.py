"""Run the Python vignettes, and rewrite the output and plots that they show.

A vignette is Markdown. What each `python` block prints goes in a `text` block after it, and a
figure that it leaves open goes in `figures/`.
"""

import contextlib
import io
import re
from pathlib import Path

from matplotlib import pyplot

from shapebridge._base import collected_cautions

FOLDER = Path(__file__).parent.parent / "vignettes"
_BLOCK = re.compile(r"(```python\n(.*?)```\n)(?:\n```text\n.*?```\n)?(?:\n!\[[^\n]*\n)?", re.S)


def render(path: Path, figures: Path) -> str:
    """Run one vignette, saving its figures, and return its text brought up to date."""
    names: dict[str, object] = {}
    count = 0

    def run(block: re.Match[str]) -> str:
        nonlocal count
        printed, text = io.StringIO(), block[1]
        with contextlib.redirect_stdout(printed), collected_cautions() as cautions:
            exec(compile(block[2], path.name, "exec"), names)
        printed.writelines(f"EstimationWarning: {message}\n" for message in cautions)
        if printed.getvalue():
            text += f"\n```text\n{printed.getvalue()}```\n"
        if pyplot.get_fignums():
            count += 1
            name = f"{path.stem}-{count}.png"
            pyplot.savefig(figures / name, dpi=90, bbox_inches="tight", metadata={"Software": None})
            pyplot.close("all")
            text += f"\n![The plot that this code draws](figures/{name})\n"
        return text

    return _BLOCK.sub(run, path.read_text("utf-8"))


if __name__ == "__main__":
    for vignette in sorted(FOLDER.glob("*.md")):
        vignette.write_text(render(vignette, FOLDER / "figures"), "utf-8")
