"""The groups' own curves, and the differences between them."""

from dataclasses import replace
from typing import Any

import pandas as pd

from shapebridge._base import muted
from shapebridge.decisions.difference import difference
from shapebridge.fitters.base import ShapeFitter, fitter_of, model_of
from shapebridge.fitters.groups import GroupFits
from shapebridge.fitters.lookup import fit
from shapebridge.groups.study import Study


@muted()  # these are of residual life, and of what the verdict says too
def fits_of(study: Study, caveat: str = "") -> GroupFits:
    """Each group's curve, with any `caveat` in place of its own."""
    arms, fits = study.arms, GroupFits()
    fits.errors, fits.reading = {}, str((arms.reading or arms.pooled.reading).text)
    for place, key in enumerate(arms.keys):
        model = study.model(place)
        fits[key] = fitter_of(replace(model, caveat=caveat or model.caveat))
    return fits


def _smooth(plain: ShapeFitter) -> ShapeFitter:
    model = model_of(plain)
    return fit(model.data, shape="smooth", alpha=model.alpha, label=model.label)


def difference_from_reference(
    study: Study, fits: GroupFits, place: int, method: str | None, **question: Any
) -> pd.DataFrame:
    """One group's value less the reference's.

    Between inspections, limits that assume nothing stay wide however large the sample. So for
    inspection data the usual method is the smooth model's.
    """
    pair = [fits[study.arms.keys[x]] for x in (place, study.arms.reference)]
    method = method or study.arms.pooled.terms.difference_limits
    if method == "model" and not study.crude:
        pair = [_smooth(one) for one in pair]
    return difference(*pair, method=method, rng=study.seed, **question)
