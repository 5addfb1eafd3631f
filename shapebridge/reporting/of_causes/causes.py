"""One call that fits several causes of failure."""

import os
import textwrap
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shapebridge._base import Seed, caution, muted, once
from shapebridge.causes.counts import CauseCounts
from shapebridge.causes.fitted import FittedCauses
from shapebridge.causes.groups import GroupedCauses
from shapebridge.causes.labels import numbered
from shapebridge.data.columns.checks import (
    as_times,
    check_alpha,
    check_choice,
    refuse_rows,
    seed_from,
)
from shapebridge.data.rows.cuts import cut
from shapebridge.data.rows.frames import takes_frame
from shapebridge.data.rows.labels import Labels, place_of
from shapebridge.data.rows.rows import Rows
from shapebridge.data.rows.settling import settled
from shapebridge.data.tables import cautions
from shapebridge.drawing.causes import draw_by_group, draw_hazards, draw_incidence
from shapebridge.files.output import write_whole
from shapebridge.fitters.base import ShapeFitter, fitter_of
from shapebridge.messages import Message, percent, refusal
from shapebridge.model.annotated import Annotated
from shapebridge.notebook import box
from shapebridge.reporting.of_causes import page
from shapebridge.reporting.of_causes.by_group import Incidences
from shapebridge.reporting.of_causes.findings import CausesFound, Overall
from shapebridge.reporting.of_groups.comparison import Comparison
from shapebridge.reporting.of_sample.trends import HazardTrends, trends_from
from shapebridge.reporting.pages.brevity import READER
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.request import Request, voice_for
from shapebridge.samples import sample_of
from shapebridge.shapes import SHAPES

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Causes(Mapping[Hashable, ShapeFitter]):
    """The result of `fit_causes`: a mapping from each cause to the fit of its hazard.

    Such a fit's survival is life if no other cause acted. For the share that fail of a cause, use
    `incidence`.

    Examples
    --------
    >>> causes = sb.fit_causes([1, 2, 3, 4], ["leak", "crack", "leak", None])
    >>> list(causes), causes["leak"].predict(1)
    (['crack', 'leak'], 0.75)
    """

    def __init__(self, found: CausesFound) -> None:
        self._found, self._fitted, self._names = found, found.fitted, found.fitted.counts.names

    def __reduce__(self) -> tuple[Any, ...]:
        return Causes, (self._found,)

    def __getitem__(self, cause: Hashable) -> ShapeFitter:
        return self._fits[cause]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def _repr_html_(self) -> str:
        table = self.summary if self._found.groups is None else self.summary.join(self.gray_p)
        return box(self._found.sentences, table, note=self.reading)

    def __repr__(self) -> str:
        table = self.summary.to_string(float_format=lambda x: f"{x:.4g}")
        return f"{textwrap.fill(self.verdict, 92)}\n\n{table}\n\n{textwrap.fill(self.reading, 92)}"

    @cached_property
    def _fits(self) -> dict[Hashable, ShapeFitter]:
        return {model.label: fitter_of(model) for model in self._fitted.models}

    @property
    def verdict(self) -> str:
        """Which cause dominates when, and what each one's risk does; with `by`, how the groups compare."""
        return READER(self._found.sentences)

    @property
    def reading(self) -> str:
        """How many rows were read and left out, and what each label was taken to mean."""
        return str(self._found.reading.text)

    @property
    def summary(self) -> pd.DataFrame:
        """A row to a cause: its `failures`, the `pattern` shown of its risk, and the `shape` of its fit."""
        return self._found.summary

    @property
    @muted()
    def trends(self) -> dict[Hashable, HazardTrends]:
        """Where each cause's risk is shown to rise and to fall. The causes share the level."""
        pairs = zip(self._fitted.scans, self._fitted.models, strict=True)
        return {model.label: trends_from(scan, model.data) for scan, model in pairs}

    @cached_property
    def overall(self) -> ShapeFitter:
        """Life under all the causes, as a fit."""
        return fitter_of(self._fitted.joined(range(len(self))))

    @property
    def groups(self) -> dict[Hashable, "Causes"]:
        """With `by`, the causes fitted in each group."""
        return {key: Causes(found) for key, found in self._found.of_groups.items()}

    @property
    def comparisons(self) -> dict[Hashable, Comparison]:
        """With `by`, the groups compared on each cause's hazard. The causes share the level."""
        return {name: Comparison(found) for name, found in self._found.comparisons.items()}

    @property
    def _incidences(self) -> Incidences:
        if self._found.incidences is None:
            raise refusal("This compares groups, so it needs {@by}.")
        return self._found.incidences

    @property
    def gray_p(self) -> pd.Series:
        """With `by`, the p-value of Gray's test for each cause: that all groups have the same incidence.

        It is within any strata, and does not allow for the number of causes.
        """
        return pd.Series(self._incidences.p_values, self.summary.index, name="gray_p")

    def difference(
        self, of: str = "incidence", at: Any = None, *, alpha: float | None = None
    ) -> pd.DataFrame:
        """With `by`, each group's incidence of each cause less the reference's.

        The incidences are Aalen and Johansen's, and the limits assume no shape.

        Parameters
        ----------
        of : {"incidence"}
        at : float or array-like, optional
            By default the verdict's time.
        alpha : float, optional

        Returns
        -------
        DataFrame
            Columns `estimate`, `lower` and `upper`, indexed by `cause` and `at`; with over two groups,
            by `group` between them.

        Examples
        --------
        >>> causes = sb.fit_causes(range(1, 9), [1, 2, 1, 0, 1, 2, 2, 0], by=[*"xxxxyyyy"])
        >>> causes.difference("incidence", at=4)["estimate"].round(3).tolist()
        [-0.5, -0.25]
        """
        found, clock = self._incidences, self._found.clock
        check_choice("of", of, ("incidence",))
        alpha, arms = check_alpha(found.alpha if alpha is None else alpha), found.groups.arms(0)
        times = as_times("at", found.horizon if at is None else at, clock.unit)
        refuse_rows(times < 0, "at", times, "times must not be negative.")
        cautions.fractional_weights(self._fitted.counts.data)
        cautions.unequal_origins([table.time[0] for table in arms.tables])
        values = np.hstack(
            [
                found.difference(x, cause, times, alpha / 2)
                for cause in range(len(self))
                for x in arms.others
            ]
        )
        if np.isnan(values[0]).any():
            caution(
                Message(
                    "Past the end of a group's data the difference is {nan!r}. Its limits still hold.",
                    nan=np.nan,
                )
            )
        keys = pd.Index([arms.keys[x] for x in arms.others], tupleize_cols=False)
        index = pd.MultiIndex.from_product(
            [self._names, keys, times], names=["cause", "group", "at"]
        )
        whose = arms.names[arms.others[0]] if len(keys) == 1 else "each group"
        note = (
            "The share who fail through each cause, by Aalen and Johansen: "
            f"that of {whose} less that of {arms.names[arms.reference]}. "
            f"The {percent(1 - alpha)} limits assume no shape (safe limits)."
        )
        columns = dict(zip(("estimate", "lower", "upper"), values, strict=True))
        return Annotated.of(
            columns, index.droplevel("group") if len(keys) == 1 else index, note, "safe"
        )

    def without(self, *causes: Any) -> ShapeFitter:
        """Life with one or more causes removed, as a fit. It assumes that the causes are independent.

        No data can check that. So its estimates of survival, quantiles and the restricted mean also
        have Peterson's `bound_lower` and `bound_upper`, between which they lie however the causes
        depend on each other. Those make no allowance for chance.

        Examples
        --------
        >>> causes = sb.fit_causes([1, 2, 3, 4], ["leak", "crack", "leak", None])
        >>> found = causes.without("leak").estimate("survival", 3).round(2)
        >>> found[["estimate", "bound_lower", "bound_upper"]].to_numpy().tolist()
        [[0.67, 0.25, 0.75]]
        """
        named = [x for each in causes for x in (each if isinstance(each, list) else [each])]
        gone = {place_of(cause, self._names, "cause", "causes") for cause in named}
        if not 0 < len(gone) < len(self):
            raise refusal(
                "Name some of the causes, but not all: they are {names!r}.", names=self._names
            )
        return fitter_of(self._fitted.joined([x for x in range(len(self)) if x not in gone]))

    def incidence(self, at: Any = None, *, alpha: float | None = None) -> pd.DataFrame:
        """The share of all units that have failed of each cause. With survival, they add up to 1.

        Parameters
        ----------
        at : float or array-like, optional
            Times; by default the verdict's. Past the data there are only limits.
        alpha : float, optional
            By default that of the fit.

        Returns
        -------
        DataFrame
            Indexed by `cause` and `at`. Columns `estimate`; `lower` and `upper`, which are safe
            limits and assume no shape; and `aalen_johansen`, the estimate that assumes none.

        Examples
        --------
        >>> data = sb.datasets.load_mgus()
        >>> found = sb.fit_causes(data["time"], data["cause"]).incidence(240)
        >>> round(float(found.loc[("progression", 240), "aalen_johansen"]), 4)
        0.0998
        """
        clock, alpha = (
            self._found.clock,
            check_alpha(self._fitted.alpha if alpha is None else alpha),
        )
        times = as_times("at", self._found.horizon if at is None else at, clock.unit)
        refuse_rows(times < 0, "at", times, "times must not be negative.")
        cautions.fractional_weights(self._fitted.counts.data)
        found = self._fitted.incidence(times, alpha / 2)
        if np.isnan(found.estimate).any():
            text = "The data end at {end:g}, so past that the incidence is {nan!r}. Its limits still hold."
            caution(Message(text, end=clock.end, nan=np.nan))
        note = (
            "The estimate follows each cause's fitted hazard; Aalen and Johansen's does not. "
            f"The {percent(1 - alpha)} limits assume no shape (safe limits)."
        )
        if clock.origin > 0:
            note += f" All is conditional on reaching {clock.at(clock.origin, 4)}."
        if self._found.groups is not None:
            note += " These are of all the groups together; `groups` has each one's."
        index = pd.MultiIndex.from_product([self._names, times], names=["cause", "at"])
        return Annotated.of({k: x.ravel() for k, x in found._asdict().items()}, index, note, "safe")

    def plot(self) -> "Figure":
        """Draw the hazards, and under them the incidences; with `by`, each cause's incidence by group.

        Examples
        --------
        >>> figure = sb.fit_causes([1, 2, 3, 4], ["leak", "crack", "leak", None]).plot()
        """
        from matplotlib import pyplot

        if (groups := self._found.incidences) is not None:
            figure = pyplot.figure(figsize=(7.5, 1 + 3 * -(-len(self) // 2)), layout="constrained")
            draw_by_group(
                figure,
                list(map(groups.picture, range(len(self)))),
                self._found.names,
                self._found.clock.axis,
            )
            return figure
        figure = pyplot.figure(figsize=(7, 8), layout="constrained")
        for ax, draw in zip(figure.subplots(2), (draw_hazards, draw_incidence), strict=True):
            draw(ax, self._fitted.models, self._found.names, self._found.clock.axis)
        return figure

    def to_html(
        self,
        path: str | os.PathLike[str] | None = None,
        title: str | None = None,
        *,
        wording: str = "time",
        **options: Any,
    ) -> str:
        """Return the causes as one self-contained HTML page, and write it to any `path`.

        The `options` are those of `Assessment.to_html`, and are answered for all causes together.
        `wording` is as for `assess`.

        Examples
        --------
        >>> sb.fit_causes([1, 2, 3, 4], ["leak", "crack", "leak", None]).to_html(at=2)[:15]
        '<!DOCTYPE html>'
        """
        request = Request.checked(self._found.clock.unit, **options)
        call = "shapebridge.fit_causes(...).to_html(path)"
        frame = Frame(title, call, self._found.seed, voice_for(wording), self._found.reading)
        text = page.render(frame, self._found, request, Overall.of(self.overall, request))
        if path is not None:
            write_whole(path, text.encode())
        return text


def _shapes_for(shapes: Any, names: list[Hashable]) -> dict[Hashable, str]:
    given = dict.fromkeys(names, shapes) if isinstance(shapes, str) else shapes or {}
    if not isinstance(given, Mapping):
        raise refusal("{@shapes} must be one shape's name, or give one for each of some causes.")
    return {
        names[place_of(cause, names, "shapes", "causes")]: check_choice(
            "shapes", shape, [*SHAPES, "smooth", "none"]
        )
        for cause, shape in given.items()
        if shape is not None
    }


def found_of(causes: Causes) -> CausesFound:
    """What a result holds. This is the one way in for the command and for R."""
    return causes._found


@once
@takes_frame("durations", "cause", "entry", "weights", "id", "upper", "by", "strata")
def fit_causes(
    durations: Any,
    cause: Any = None,
    censored: Any = 0,
    shapes: Any = None,
    entry: Any = None,
    weights: Any = None,
    rng: Seed = 0,
    *,
    id: Any = None,
    start_time: Any = None,
    grouped: Any = False,
    upper: Any = None,
    by: Any = None,
    reference: Any = None,
    unit: str | None = None,
    alpha: float = 0.05,
    strata: Any = None,
) -> Causes:
    """Give each cause of failure its own shape, and find the share that fail of each.

    Parameters
    ----------
    durations : array-like
        Times to failure or censoring. A fitted lifelines `AalenJohansenFitter` also serves, though
        it keeps only one cause apart from the rest.
    cause : array-like
        Words or codes. A row whose cause is missing, or equals `censored`, is censored.
    censored : default 0
        The value that means still working, or a list of them. With None, only a missing cause does.
    shapes : dict or str, optional
        A shape, such as "ifr", for some causes or for all. It is taken to hold past the data.
        Any other cause gets the shape that its data show.
    entry, weights, id, start_time, grouped
        As for `fit`.
    rng : int or numpy.random.Generator, default 0
        For the comparison of groups. The trends always use the same draws.
    upper : array-like, optional
        For one grid of inspections that all share: upper bounds, with `durations` as the lower.
    by : array-like, optional
        Each row's group, to compare each cause's hazard between groups.
    reference : optional
        The group that the others are compared with; by default the first.
    unit : str, optional
        The unit of the times, for the verdict and the plots.
    alpha : float
        The chance of any false trend over all causes, and 1 less the confidence of limits.
    strata : array-like, optional
        With `by`: units are compared only with those of the same stratum.

    Returns
    -------
    Causes

    Examples
    --------
    >>> data = sb.datasets.load_mgus()
    >>> causes = sb.fit_causes(data["time"], data["cause"], unit="months")
    >>> causes.summary["pattern"].to_dict()
    {'death': 'falls', 'progression': 'unclear'}
    """
    if type(durations).__name__ == "AalenJohansenFitter":
        if (
            any(x is not None for x in (cause, entry, weights, id, upper, by, start_time, unit))
            or grouped
        ):
            raise refusal("An AalenJohansenFitter holds its own data:", "pass it alone.")
        return _fitted(CauseCounts.of_aalen_johansen(durations), None, shapes, alpha, rng)
    if cause is None:
        raise refusal("{@cause} is needed: give each row's cause of failure.")
    given = Labels.of(cause, "cause")
    labels = {"cause": numbered(given, censored), "label": given}
    labels |= {"group": Labels.of(by)} if by is not None else {}
    if strata is not None:
        if by is None:
            raise refusal("{@strata} is for comparing groups: give {@by} too.")
        labels["stratum"] = Labels.of(strata, "strata")
    rows = Rows.checked(durations, None, entry, weights, id, upper, unit, None, **labels)
    return causes_in(settled(rows, start_time, grouped), shapes, reference, alpha, rng)


def causes_in(
    rows: Rows, shapes: Any = None, reference: Any = None, alpha: float = 0.05, rng: Seed = 0
) -> Causes:
    """`fit_causes` on settled rows."""
    counts = CauseCounts.of(*cut(rows))
    groups = None if rows.group is None else GroupedCauses.of(rows, reference)
    return _fitted(counts, groups, shapes, alpha, rng)


def _fitted(
    counts: CauseCounts, groups: GroupedCauses | None, shapes: Any, alpha: float, rng: Seed
) -> Causes:
    alpha, seed, named = check_alpha(alpha), seed_from(rng), _shapes_for(shapes, counts.names)
    if sample_of(counts.data).is_coarse:
        cautions.coarse_times(counts.table)
    return Causes(CausesFound(FittedCauses.of(counts, named, alpha), named, groups, seed))
