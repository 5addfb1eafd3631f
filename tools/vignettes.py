"""Run the Python vignettes, and rewrite the output and plots that they show.

A vignette is Markdown. What each `python` block prints goes in a `text` block after it, and a
figure that it leaves open goes in `figures/`.
"""

import contextlib
import io
import itertools
import re
import sys
from pathlib import Path

from matplotlib import pyplot

from shapebridge._base import collected_cautions

FOLDER = Path(__file__).parent.parent / "vignettes"
_BLOCK = re.compile(r"(```python\n(.*?)```\n)(?:\n```text\n.*?```\n)?(?:\n!\[[^\n]*\n)?", re.S)
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[+-]?\d+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|[A-Za-z]+")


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


def differences(shown: str, fresh: str) -> list[tuple[str, str]]:
    """The words that differ, and the numbers that differ by more than another machine's would.

    That is one in the last decimal shown, or one part in ten thousand. Numbers below 1e-6 are
    round-off, and all alike.
    """

    def alike(old: str, new: str) -> bool:
        if not (_NUMBER.fullmatch(old) and _NUMBER.fullmatch(new)):
            return old == new
        decimals = 0 if "e" in old else len(old.partition(".")[2])
        allowed = max(1.01 * 10.0**-decimals * (decimals > 1), 1e-4 * abs(float(old)), 1e-6)
        return abs(float(old) - float(new)) <= allowed

    pairs = itertools.zip_longest(_TOKEN.findall(shown), _TOKEN.findall(fresh), fillvalue="")
    return [pair for pair in pairs if not alike(*pair)]


if __name__ == "__main__":
    if len(sys.argv) == 3:  # a page as it is shown, and as it has just been made
        found = differences(*(Path(name).read_text("utf-8") for name in sys.argv[1:]))
        sys.exit(f"{sys.argv[1]} is stale: {found[:5]}" if found else 0)
    for vignette in sorted(FOLDER.glob("*.md")):
        vignette.write_text(render(vignette, FOLDER / "figures"), "utf-8")
