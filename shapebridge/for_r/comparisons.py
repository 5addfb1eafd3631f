"""Comparisons of groups, as R stores them."""

from typing import Any

from shapebridge.for_r.fits import annotated, described
from shapebridge.for_r.regressions import compared_of
from shapebridge.reporting.of_groups.comparison import Comparison


def comparison_reply(
    file: str | None = None, wording: str = "time", **request: Any
) -> dict[str, Any]:
    """All that R prints and draws; with `file`, the page is written too."""
    found = compared_of(**request)
    result, names = Comparison(found), found.study.arms.names
    if file is not None:
        result.to_html(file, wording=wording)
    pictures: list[Any] = [None] * len(names)
    for place, frame in found.ratio_pictures.items():
        pictures[place] = frame.assign(overall=found.study.ratios[place].estimate)
    return {
        **{
            name: getattr(result, name)
            for name in ("verdict", "reference", "p_value", "log_rank_p", "stretches")
        },
        "summary": result.summary.reset_index(),
        "pairs": result.pairs.reset_index(),
        "pictures": pictures,
        "curves": list(map(described, found.fits.values())),
        "axis": found.study.arms.clock.axis,
    }


def ask_comparison(question: str, asked: dict[str, Any], **request: Any) -> dict[str, Any]:
    """Its `ratio` or its `difference`, with the arguments that are `asked`."""
    found = compared_of(**request)
    if "background" in asked:
        asked["background"] = dict(zip(found.study.arms.keys, asked["background"], strict=True))
    frame = getattr(Comparison(found), question)(**asked)
    if frame.index.nlevels == 1:
        return annotated(frame)
    return {"frame": frame.reset_index(), "assumes": frame.attrs["assumes"]}
