"""What a regression's figures show, as frames, so that R draws the same."""

import re
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from shapebridge._base import Array
from shapebridge.data.tables.risk import RiskTable
from shapebridge.drawing.effects import EffectPicture
from shapebridge.limits.greenwood import step_values
from shapebridge.messages import RefusalError
from shapebridge.model.curve_limits import pointwise_interval
from shapebridge.model.model import Model
from shapebridge.regression.baseline import table_of
from shapebridge.regression.units import Units
from shapebridge.reporting.of_regression import words
from shapebridge.reporting.of_regression.findings import Regressed, TermFound
from shapebridge.reporting.of_regression.predictions import averaged

_NUMBER = re.compile(r"(-?\d+(?:\.\d+)?)")
_MOST_AVERAGED = 30  # strata
Thirds = dict[str, tuple[Model, RiskTable | None]]
_KEPT: WeakKeyDictionary[Regressed, Thirds] = WeakKeyDictionary()
_THIRDS = {2: ("lower risk", "higher risk"), 3: ("lowest risk", "middle risk", "highest risk")}


def _as_band(label: str) -> tuple[str, float, bool]:
    """Bands such as "<=20", "20-50" and ">50" go in that order."""
    before, number = _NUMBER.split(label)[:2]
    return before.strip("<>=([≤≥ "), float(number), not before.startswith(("<", "≤"))


def effect_picture(term: TermFound) -> EffectPicture:
    """Against its reference. Of many values, the last hundredth at each end is left out."""
    own, design = term.covariate, term.study.design
    if own.values is not None:
        values, places, labels = (
            own.values,
            np.arange(len(own.values)),
            list(map(own.text, own.values)),
        )
        if own.shape == "factor" and all(map(_NUMBER.search, labels)):
            order = sorted(places, key=lambda at: _as_band(own.text(int(at))))
            values, labels = values[order], [labels[at] for at in order]
        units = term.units_at[own.values.searchsorted(values)]
        spread = {"left": places - 0.3, "right": places + 0.3, "units": units}
    else:
        low, high = (
            (own.quantile(0.01), own.quantile(0.99))
            if own.quantile(0.01) < own.quantile(0.99)
            else own.ends
        )
        values = places = np.union1d(np.linspace(low, high, 80), own.marks.clip(low, high)[::4])
        edges, labels = np.linspace(low, high, 31), None
        if (
            own.marks % 1 == 0
        ).all():  # bars of whole numbers, none of which has one more than the next
            edges = np.arange(low - 0.5, high + (step := np.ceil((high - low) / 30)), step)
        counts = np.histogram(design.values[term.at], edges, weights=design.shares)[0]
        spread = {"left": edges[:-1], "right": edges[1:], "units": counts}
    ratios = term.study.ratios(term.at, values, term.base)
    frame = pd.DataFrame(
        dict(zip(("value", "estimate", "lower", "upper"), [places, *ratios], strict=True))
    )
    note = words.course_of(term) + (
        f" ({assumed})" if (assumed := words.assumption_of(term)) else ""
    )
    return EffectPicture(str(own.name), note, term.is_shown, frame, pd.DataFrame(spread), labels)


def _thirds(logs: Array, shares: Array) -> Array:
    """Each row's third, by its risk. Rows of equal risk stay together, so there may be fewer."""
    _, places = np.unique(logs.round(9), return_inverse=True)
    mass = np.bincount(places, shares)
    third = (3 * (mass.cumsum() - mass / 2) / mass.sum()).astype(int)
    return np.unique(third, return_inverse=True)[1][places]


def by_risk(found: Regressed) -> Thirds:
    """`_by_risk`, kept for as long as the regression is, since its draws are slow."""
    if found not in _KEPT:
        _KEPT[found] = _by_risk(found)
    return _KEPT[found]


def _by_risk(found: Regressed) -> Thirds:
    """The average curve of each third of the units; nothing if some stratum has no curve.

    With each go its own counts, unless some enter late: those are survivors, and no fair sample.
    """
    design = found.study.design
    units = Units.of_data(found.study, np.arange(len(design.shares)))
    thirds, curves = _thirds(units.logs(found.study), design.shares), {}
    lives = design.rows.lives.take(design.sets.order)
    are_whole = lives.entry is None or not (lives.entry > (design.rows.start or 0)).any()
    for third, name in enumerate(
        _THIRDS.get(thirds.max() + 1, ()) if found.study.strata <= _MOST_AVERAGED else ()
    ):
        own = thirds == third
        try:
            model = averaged(found, units.take(own), design.shares[own], name)
        except RefusalError:  # its strata share no time, or one has no failures
            return {}
        curves[name] = model, table_of(lives.take(own)) if are_whole else None
    return curves


def risk_picture(model: Model, table: RiskTable | None) -> pd.DataFrame:
    """One of those."""
    time = np.linspace(model.curve.origin, model.curve.end, 400)
    lower, upper = pointwise_interval(model, time)
    frame = pd.DataFrame(
        {"time": time, "survival": model.curve.survival(time), "lower": lower, "upper": upper}
    )
    if table is not None:
        frame["kaplan_meier"] = np.where(
            time <= table.time[-1], step_values(table, table.survival, time, 1.0), np.nan
        )
    return frame
