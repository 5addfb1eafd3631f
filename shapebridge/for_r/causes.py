"""Fits of several causes, as R stores them."""

from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import muted
from shapebridge.drawing.causes import hazard_picture, incidence_picture
from shapebridge.for_r.fits import causes_of, described
from shapebridge.reporting.of_causes.causes import Causes, found_of


def _part(result: Causes) -> dict[str, Any]:
    """The fits and pictures of one group, or of all the data."""
    models = found_of(result).fitted.models
    time, shares = incidence_picture(models)
    return {
        "overall": described(result.overall),
        "each": list(map(described, result.values())),
        "hazards": pd.concat([hazard_picture(x).assign(cause=x.label) for x in models]),
        "stacked": {
            "time": np.tile(time, len(models)),
            "incidence": shares.ravel(),
            "cause": np.repeat(list(result), len(time)),
        },
    }


def _by_group(result: Causes) -> list[pd.DataFrame]:
    groups = found_of(result).incidences
    return [
        frame.assign(cause=cause, strata=name)
        for place, cause in enumerate(result if groups else ())
        for name, frame in groups.picture(place).items()  # type: ignore[union-attr]
    ]


def difference_reply(data: Any, model: Any, **options: Any) -> dict[str, Any]:
    """That between the groups' incidences."""
    with muted():  # given when the fit was first made
        result = causes_of(data, model)
    frame = result.difference(**options)
    return {"frame": frame.reset_index(), "assumes": frame.attrs["assumes"]}


def causes_reply(data: Any, model: Any, file: str | None = None, **page: Any) -> dict[str, Any]:
    """All that R prints and draws; with `file`, the page is written too."""
    result = causes_of(data, model)
    if file is not None:
        result.to_html(file, **page)
    compared = [
        x.summary.reset_index().assign(cause=name) for name, x in result.comparisons.items()
    ]
    groups = result.groups.values() or [result]
    return {
        "verdict": result.verdict,
        "summary": result.summary.reset_index(),
        "comparisons": pd.concat(compared) if compared else None,
        "gray_p": result.gray_p if result.groups else None,
        "by_group": pd.concat(_by_group(result)) if result.groups else None,
        "parts": list(map(_part, groups)),
        "axis": found_of(result).clock.axis,
    }


def incidence_reply(data: Any, model: Any, **options: Any) -> dict[str, Any]:
    """The incidences; with groups, those of each."""
    with muted():  # given when the fit was first made
        result = causes_of(data, model)
    options.setdefault("at", found_of(result).horizon)
    frames = {
        key: each.incidence(**options) for key, each in (result.groups or {None: result}).items()
    }
    parts = [
        x.reset_index().assign(**({} if key is None else {"strata": key}))
        for key, x in frames.items()
    ]
    return {"frame": pd.concat(parts), "assumes": next(iter(frames.values())).attrs["assumes"]}
