"""One call that compares groups."""

import os
import textwrap
from collections.abc import Callable, Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shapebridge._base import Seed, caution, muted, once
from shapebridge.data.columns.checks import (
    as_time,
    as_times,
    check_alpha,
    check_choice,
    check_jobs,
    seed_from,
)
from shapebridge.data.rows.frames import columns_in
from shapebridge.data.rows.labels import place_of
from shapebridge.data.rows.rows import Rows
from shapebridge.data.rows.settling import settled
from shapebridge.data.tables import cautions
from shapebridge.drawing import canvas
from shapebridge.files.output import write_whole
from shapebridge.fitters.groups import GroupFits
from shapebridge.groups.arms import Arms
from shapebridge.groups.curves import difference_from_reference
from shapebridge.groups.study import Study
from shapebridge.messages import Message, Prose, RefusalError, percent, plain_scalar, refusal
from shapebridge.model.annotated import Annotated
from shapebridge.notebook import box
from shapebridge.regression.adjusted import Adjusted
from shapebridge.regression.covariates import shapes_named
from shapebridge.reporting.of_groups import page
from shapebridge.reporting.of_groups.findings import Compared
from shapebridge.reporting.pages.brevity import READER
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.request import Request, voice_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Comparison:
    """The result of `compare_groups`. Each part is worked out when it is first read.

    Examples
    --------
    >>> data = sb.datasets.load_guinea_pigs().assign(cage=lambda df: df.index % 2)
    >>> sb.compare_groups(data, "time", "event", by="cage").summary["pattern"].tolist()
    ['unclear']
    """

    def __init__(self, compared: Compared) -> None:
        self._compared, self._study = compared, compared.study

    @property
    def verdict(self) -> str:
        """A few sentences for a report. The first says whose risk is lower, if any is shown to be."""
        return READER(self._compared.sentences)

    @property
    def reading(self) -> str:
        """How many rows were read and left out, and what each label of the event was taken to mean."""
        return str(self._compared.reading.text)

    @property
    def reference(self) -> Hashable:
        """The key of the group that the others are compared with."""
        return self._study.arms.keys[self._study.arms.reference]

    @property
    def p_value(self) -> float:
        """Against equal survival in all groups, by a test that keeps its power if hazards cross."""
        return self._study.p_value

    @property
    def log_rank_p(self) -> float:
        """The same by the log-rank test, within any strata; with `adjust`, that of the crude comparison."""
        return self._study.log_rank_p

    @property
    def summary(self) -> pd.DataFrame:
        """A row to each group but the reference.

        `hazard_ratio`, `lower` and `upper` are Cox's. `pattern` is what the ratio is shown to do
        over time, in the words of `hazard_trends`; "unclear" does not mean constant. `p_constant`
        is against a constant ratio, and `p_value` against no difference from the reference. The
        p-values allow for the number of rows, and the limits do not. With `adjust` these are all
        adjusted, and `crude_ratio`, `crude_lower` and `crude_upper` are not.
        """
        return self._compared.summary.copy()

    @property
    def pairs(self) -> pd.DataFrame:
        """Every group against every other, indexed by `group` and `against`.

        It has the `hazard_ratio` with its `lower` and `upper` limits, and the log-rank test's
        `p_value`. That allows for the number of pairs, and the limits do not.
        """
        return self._compared.all_pairs.copy()

    @property
    def stretches(self) -> pd.DataFrame:
        """What is shown of stretches of time: columns `group`, `direction`, `start` and `stop`.

        The group does "better" or "worse" than the reference, or its ratio "rises" or "falls",
        somewhere in each stretch and not necessarily throughout.
        """
        return self._compared.stretches.copy()

    @property
    def fits(self) -> GroupFits:
        """Each group's curve, of no set shape; with `adjust`, averaged over everyone's covariates."""
        return self._compared.fits

    @property
    def crude(self) -> "Comparison":
        """The comparison of the same rows without `adjust`, or then any strata."""
        return Comparison(Compared(self._study.crude)) if self._study.crude else self

    def _repr_html_(self) -> str:
        return box(self._compared.sentences, self.summary, note=self.reading)

    def __repr__(self) -> str:
        table = self.summary.to_string(float_format=lambda x: f"{x:.3g}")
        verdict = textwrap.fill(self._compared.sentences, 92)
        return f"{verdict}\n\n{table}\n\n{textwrap.fill(self.reading, 92)}"

    def _for_each(self, group: Any, work_out: Callable[[int], pd.DataFrame]) -> pd.DataFrame:
        """One group's frame; or with none named and several to choose from, theirs one above another."""
        arms = self._study.arms
        places = arms.others if group is None else [place_of(group, arms.keys, "group")]
        if arms.reference in places:
            raise refusal("{@group} is the reference itself.", "Name one of the others.")
        frames = [work_out(place) for place in places]
        if len(frames) == 1:
            return frames[0]
        keys = pd.Index([arms.keys[place] for place in places], tupleize_cols=False)
        levels = [keys.repeat(len(frames[0])), np.concatenate([x.index for x in frames])]
        index = pd.MultiIndex.from_arrays(levels, names=["group", "at"])
        notes = Prose(*(frame.attrs["assumes"] for frame in frames)).once_each()
        columns = {name: np.concatenate([x[name] for x in frames]) for name in frames[0]}
        return Annotated.of(columns, index, notes, frames[0].attrs["method"])

    def ratio(self, at: Any, group: Any = None, shape: str | None = None) -> pd.DataFrame:
        """A group's hazard over the reference's at some times, as a smooth curve with limits.

        Parameters
        ----------
        at : float or array-like
            Outside the time that both groups are followed, the result is NaN, with a warning.
        group : optional
            By default every group but the reference.
        shape : {None, "rises", "falls"}
            A way in which the ratio is known to move.

        Returns
        -------
        DataFrame
            Columns `estimate`, `lower` and `upper`, indexed by `at`, and by `group` if there are
            several. The limits hold at each time, and trust the smoothness.

        Examples
        --------
        >>> data = sb.datasets.load_guinea_pigs().assign(cage=lambda df: df.index % 2)
        >>> list(sb.compare_groups(data, "time", "event", by="cage").ratio([100, 200]))
        ['estimate', 'lower', 'upper']
        """
        study, times = self._study, as_times("at", at, self._study.arms.clock.unit)
        shape = None if shape is None else check_choice("shape", shape, ("rises", "falls"))

        def of(place: int) -> pd.DataFrame:
            values = np.array(study.smooth_ratio(place).at(times, shape, study.alpha))
            start, stop = study.shared_span(place)
            if (outside := (times < start) | (times > stop)).any():
                values[:, outside] = np.nan
                text = "Both are followed only from {start:g} to {stop:g}; elsewhere the ratio is {nan!r}."
                caution(Message(text, start=start, stop=stop, nan=np.nan))
            note = f"The {percent(1 - study.alpha)} limits assume a smooth ratio"
            note += f" that only {shape} (model limits)." if shape else " (model limits)."
            if shape and study.pairs[place].changes.p_against(shape) <= study.alpha:
                caution(doubt := f"The data contradict a ratio that only {shape}.")
                note = Prose(note, doubt)
            columns = dict(zip(("estimate", "lower", "upper"), values, strict=True))
            return Annotated.of(columns, pd.Index(times, name="at"), note, "model")

        return self._for_each(group, of)

    def difference(
        self,
        of: str = "restricted_mean",
        at: Any = None,
        tail: str | None = None,
        background: Any = None,
        *,
        group: Any = None,
        method: str | None = None,
    ) -> pd.DataFrame:
        """A group's value less the reference's, over all strata together.

        Parameters
        ----------
        of, at, tail
            As for `shapebridge.difference`. The restricted mean is by default for as long as both
            groups are followed.
        background : Background, or a dict with one for each group, optional
            The population's death rates, for the life gained. One for all suits a randomised trial.
        group : optional
            By default every group but the reference.
        method : {"safe", "model"}, optional
            With "model" each group gets a smooth fit. That is the default for inspection data.

        Returns
        -------
        DataFrame
            Columns `estimate`, `lower` and `upper`, indexed as for `ratio`.

        Examples
        --------
        >>> data = sb.datasets.load_guinea_pigs().assign(cage=lambda df: df.index % 2)
        >>> sb.compare_groups(data, "time", "event", by="cage").difference(at=200).index.tolist()
        [200.0]
        """
        if self._compared.cause:
            raise RefusalError(
                "With the other causes censored, these curves are not anyone's survival. Compare "
                "the groups' incidences, or their overall fits."
            )
        arms, backgrounds = self._study.arms, self._background_of_each(background)

        def of_group(place: int) -> Annotated:
            pair = backgrounds[place], backgrounds[arms.reference]
            question = {"of": of, "tail": tail, "background": pair}
            until = at
            if at is None and of == "restricted_mean":
                study = self._study
                until = (
                    study.mean_until(place)
                    if study.horizon
                    else study.shared_span(place, of_curves=True)[1]
                )
            return difference_from_reference(
                self._study, self.fits, place, method, at=until, **question
            )

        return self._for_each(group, of_group)

    def _background_of_each(self, background: Any) -> list[Any]:
        keys = self._study.arms.keys
        if not isinstance(background, Mapping):
            return [background] * len(keys)
        given = {place_of(key, keys, "background"): x for key, x in background.items()}
        if len(given) < len(keys):
            raise refusal(
                "{@background} must have one for each of the groups, {keys!r}.", keys=keys
            )
        return [given[place] for place in range(len(keys))]

    @muted()
    def plot(self) -> "Figure":
        """Draw the curves, and under them the ratio over time or, for over four groups, a forest plot.

        Examples
        --------
        >>> data = sb.datasets.load_guinea_pigs().assign(cage=lambda df: df.index % 2)
        >>> figure = sb.compare_groups(data, "time", "event", by="cage").plot()
        """
        from matplotlib import pyplot

        found, axis = self._compared, self._study.arms.clock.axis
        is_forest = len(found.fits) > 4 and self._study.sets is not None
        has_two = is_forest or bool(found.ratio_pictures)
        figure = pyplot.figure(figsize=(7, 8 if has_two else 5), layout="constrained")
        top, *below = figure.subplots(2, height_ratios=(3, 2)) if has_two else [figure.subplots()]
        if is_forest:
            found.for_reader.draw_forest(*below)
        elif has_two:
            found.draw_ratios(below[0], axis)
        found.draw_curves(top, axis)
        top.set_title(
            canvas.plain(textwrap.fill(READER(found.sentences.parts[0]), 70)), fontsize="medium"
        )
        return figure

    def to_html(
        self,
        path: str | os.PathLike[str] | None = None,
        title: str | None = None,
        *,
        wording: str = "time",
        at: Any = None,
    ) -> str:
        """Return the comparison as one self-contained HTML page, and write it to any `path`.

        `wording` is as for `assess`, and `at` are times at which to give survival.

        Examples
        --------
        >>> data = sb.datasets.load_guinea_pigs().assign(cage=lambda df: df.index % 2)
        >>> sb.compare_groups(data, "time", "event", by="cage").to_html()[:15]
        '<!DOCTYPE html>'
        """
        call = f"shapebridge.compare_groups(..., reference={plain_scalar(self.reference)!r}).to_html(path)"
        text = page.render(
            Frame(
                title,
                call,
                self._study.seed,
                voice_for(wording),
                self._compared.reading,
                self._compared.doubts,
            ),
            {},
            self._compared,
            Request.checked(self._study.arms.clock.unit, at),
        )
        if path is not None:
            write_whole(path, text.encode())
        return text


def _check_horizon(study: Study) -> None:
    arms, horizon = study.arms, study.horizon
    if horizon is None:
        return
    known = {place: study.known_until(place) for place in arms.others}
    if not arms.clock.origin < horizon <= max(known.values()) or horizon == np.inf:
        text = (
            "{@horizon} must be after the origin, and within the groups' follow-up, "
            "which ends at {known:g}."
        )
        raise refusal(text, known=max(known.values()))
    for place in (x for x in known if known[x] < horizon):
        caution(
            f"The mean for {arms.names[place]} stops at {arms.clock.at(known[place], 4)}, where its data do."
        )


def compared(
    rows: Rows,
    reference: Any,
    alpha: float,
    rng: Seed,
    horizon: Any = None,
    adjust: Mapping[Hashable, str | None] | None = None,
) -> Compared:
    """Compare the groups of some settled rows, allowing for any covariates that have shapes in `adjust`."""
    arms = Arms.of(rows, reference)
    study = Study(
        arms,
        check_alpha(alpha),
        seed_from(rng),
        horizon=None if horizon is None else as_time("horizon", horizon, arms.clock.unit),
    )
    study.require_overlap()
    for table in study.arms.tables:
        cautions.fractional_weights(table)
    found = Compared(Adjusted.of(study, rows, adjust) if adjust else study)
    _check_horizon(found.study)
    for doubt in found.doubts:
        caution(doubt)
    return found


@once
def compare_groups(
    df: Any,
    duration_col: str | None = None,
    event_col: str | None = None,
    *,
    by: Any,
    reference: Any = None,
    strata_col: Any = None,
    entry_col: str | None = None,
    weights_col: str | None = None,
    id_col: str | None = None,
    lower_col: str | None = None,
    upper_col: str | None = None,
    start_time: Any = None,
    grouped: Any = False,
    unit: str | None = None,
    alpha: float = 0.05,
    rng: Seed = 0,
    n_jobs: int | None = None,
    horizon: Any = None,
    adjust: Any = None,
) -> Comparison:
    """Say whether one group does better, by how much, and whether the advantage changes over time.

    Parameters
    ----------
    df, duration_col, event_col, by, entry_col, weights_col, id_col, lower_col, upper_col
        The data, as for `fit_groups`. Weights count as repeated rows, in ties too.
    reference : optional
        The key of the group that the others are compared with; by default the first.
    strata_col : str or list of str, optional
        Units are compared only with those of the same stratum, such as the same site.
    start_time, grouped
        As for `fit`.
    unit : str, optional
        The unit of the times, for the verdict and the plots.
    alpha : float
        The chance of a false claim, and 1 less the confidence of the limits.
    rng : int or numpy.random.Generator, default 0
        For the simulated p-values and the smooth ratio's limits.
    n_jobs : int, optional
        Accepted as by `fit_groups`. The work is vectorised and runs in this process.
    horizon : float, optional
        The time up to which mean survival is compared. By default the verdict stops where a tenth
        of each group is still at risk.
    adjust : list or dict, optional
        Covariates to allow for, named as in `fit_regression`. The ratios are then between like
        units, and the curves and differences are averaged over everyone's covariates.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> from lifelines.datasets import load_leukemia
    >>> result = sb.compare_groups(load_leukemia(), "t", "status", by="Rx")
    >>> result.summary["hazard_ratio"].round(2).tolist(), result.p_value < 0.001
    ([4.82], True)
    """
    check_jobs(n_jobs)
    names = {"entry": entry_col, "weights": weights_col, "id": id_col, "stratum": strata_col}
    outcome = duration_col, event_col, lower_col, upper_col
    shapes = {} if adjust is None else shapes_named(adjust, outcome, "adjust")
    columns = columns_in(df, *outcome, group=by, covariates=list(shapes) or None, **names)
    rows = settled(Rows.checked(**columns, unit=unit), start_time, grouped)
    return Comparison(compared(rows, reference, alpha, rng, horizon, shapes))
