"""One call that carries a test at high stress to life in use."""

import os
import textwrap
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from shapebridge._base import Seed, caution, cautions_so_far, once
from shapebridge.accelerated.stresses import relations_named
from shapebridge.accelerated.study import LAWS, Asked, Study
from shapebridge.data.columns.checks import check_alpha, check_choice, seed_from
from shapebridge.data.rows.frames import columns_in
from shapebridge.data.rows.rows import Rows
from shapebridge.data.rows.settling import settled
from shapebridge.drawing.panels import figure_of
from shapebridge.files.output import write_whole
from shapebridge.fitters.base import ShapeFitter, fitter_of
from shapebridge.messages import Clock, Prose, percent, refusal
from shapebridge.model.annotated import Annotated
from shapebridge.notebook import box
from shapebridge.regression.covariates import shapes_named
from shapebridge.reporting.of_accelerated import page, pictures, words
from shapebridge.reporting.of_accelerated.findings import Tested
from shapebridge.reporting.pages.brevity import READER
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.request import Request, voice_for

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Accelerated:
    """The result of `fit_accelerated`.

    Examples
    --------
    >>> test = sb.fit_accelerated(sb.datasets.load_motorettes(), "time", "event", {"celsius": "arrhenius"})
    >>> test.summary.index.tolist()
    ['celsius']
    """

    def __init__(self, found: Tested) -> None:
        self._found = found

    @property
    def verdict(self) -> str:
        """A few sentences for a report. With a `use`, the first gives B10 there."""
        return READER(words.said_of(self._found)[0])

    @property
    def reading(self) -> str:
        """How many rows were read and left out, and what each label of the event was taken to mean."""
        return str(self._found.study.reading.text)

    @property
    def summary(self) -> pd.DataFrame:
        """A row to a stress: its coefficient in the log of life, with limits and its `meaning`.

        For Arrhenius's relation it is the activation energy in eV. For a power law it is the exponent,
        which is negative if stress shortens life. A factor has a row to each level but its first.
        """
        return self._found.summary.copy()

    @property
    def laws(self) -> pd.DataFrame:
        """Each law's coefficients; and a named one's `sigma`, `log_likelihood` and `p_value`."""
        return self._found.laws.copy()

    @property
    def p_relation(self) -> float:
        """Against the relation, between the stresses tested; NaN if too few of them have failures."""
        return self._found.checks.relation.p_value

    @property
    def p_spread(self) -> float:
        """Against the same spread of log life at every stress; NaN if too few failed."""
        return self._found.checks.spread.p_value

    def _repr_html_(self) -> str:
        return box(Prose(*words.said_of(self._found)), self.summary, self.laws, note=self.reading)

    def __repr__(self) -> str:
        tables = (
            x.to_string(float_format=lambda x: f"{x:.5g}", na_rep="")
            for x in (self.summary, self.laws)
        )
        return "\n\n".join(
            (
                textwrap.fill(Prose(*words.said_of(self._found)), 92),
                *tables,
                textwrap.fill(self.reading, 92),
            )
        )

    def _in_use(self, use: Any) -> Tested:
        return (
            self._found if use is None else replace(self._found, use=self._found.one_setting(use))
        )

    @once
    def at(self, stress: Any, label: str | None = None) -> ShapeFitter:
        """Life at one value of each stress, given as a dict.

        It stands wherever a fit does, and its limits are always model limits. `sensitivity` sets
        the laws' answers side by side.

        Examples
        --------
        >>> rows = sb.datasets.load_motorettes()
        >>> test = sb.fit_accelerated(rows, "time", "event", {"celsius": "arrhenius"}, "weibull")
        >>> round(test.at({"celsius": 130}).median_survival_time_, -2)
        42100.0
        """
        return fitter_of(words.model_at(self._found, self._found.one_setting(stress), label))

    @once
    def factor(self, stress: Any, use: Any = None) -> pd.DataFrame:
        """Acceleration factors: life in `use`, over life at each of some stresses.

        Returns
        -------
        DataFrame
            Columns `estimate`, `lower` and `upper`, with a row to each setting in `stress`.

        Examples
        --------
        >>> rows = sb.datasets.load_motorettes()
        >>> test = sb.fit_accelerated(rows, "time", "event", {"celsius": "arrhenius"}, "weibull")
        >>> test.factor({"celsius": [190, 220]}, use={"celsius": 130})["estimate"].round().tolist()
        [23.0, 82.0]
        """
        found = self._in_use(use)
        if found.use is None:
            raise refusal("A factor is against some {@use}: give the stresses there.")
        values = found.values_of(stress)
        note = (
            f"Life at {found.name_of(found.use)} over life at each stress, "
            f"with {percent(1 - found.study.alpha)} model limits."
        )
        columns = dict(
            zip(("estimate", "lower", "upper"), found.factors(values, found.use), strict=True)
        )
        index = pd.Index(list(map(found.name_of, values)), name="at")
        return Annotated.of(
            columns,
            index,
            Prose(note, *words.how_far(found, found.use), *words.doubts(found)),
            "model",
        )

    def plot(self, use: Any = None) -> "Figure":
        """Draw life against each stress, and a probability plot; with life in any `use`."""
        return figure_of(
            pictures.panels_of(self._in_use(use), Clock(self._found.study.rows.unit, 0, 1).axis)
        )

    @once
    def to_html(
        self,
        path: str | os.PathLike[str] | None = None,
        title: str | None = None,
        *,
        use: Any = None,
        wording: str = "time",
        **options: Any,
    ) -> str:
        """Return the test as one self-contained HTML page, and write it to any `path`.

        `options` are those of `Assessment.to_html`, such as `at` and `mission`, and are for life in `use`.
        """
        found, study = self._in_use(use), self._found.study
        call = (
            f"shapebridge.fit_accelerated(..., stresses={dict(study.asked.relations)!r}, "
            f"law={study.asked.law!r})"
        )
        frame = Frame(
            title,
            f"{call}.to_html(path)",
            study.asked.seed,
            voice_for(wording),
            study.reading,
            found.notes,
        )
        text = page.render(
            frame, found, page.InUse.of(found, Request.checked(study.rows.unit, **options))
        )
        if path is not None:
            write_whole(path, text.encode())
        return text


def tested(
    rows: Rows, relations: Mapping[Hashable, str], law: str, alpha: float, rng: Seed, use: Any
) -> Tested:
    """Fit settled rows, and give the cautions."""
    found = Tested(
        Study(
            Asked(
                rows, relations, check_choice("law", law, LAWS), check_alpha(alpha), seed_from(rng)
            )
        )
    )
    found = replace(
        found, use=None if use is None else found.one_setting(use), notes=tuple(cautions_so_far())
    )
    if (found.study.logs.weights % 1).any():
        caution(
            "The weights are not whole numbers. The limits take them as counts, and nothing is tested."
        )
    for doubt in words.doubts(found):
        caution(doubt)
    return found


@once
def fit_accelerated(
    df: Any,
    duration_col: str | None = None,
    event_col: str | None = None,
    stresses: Any = None,
    law: str = "smooth",
    weights_col: str | None = None,
    lower_col: str | None = None,
    upper_col: str | None = None,
    unit: str | None = None,
    rng: Seed = 0,
    *,
    use: Any = None,
    alpha: float = 0.05,
) -> Accelerated:
    """From a test at several stresses, find how stress shortens life, and life at any other stress.

    Parameters
    ----------
    df, duration_col, event_col, weights_col, lower_col, upper_col
        The data, as for `fit_groups`. Each unit is held at one stress from new.
    stresses : dict
        Each column with its relation to life: "arrhenius" for degrees Celsius, "arrhenius-kelvin",
        "power", "exponential", or "factor" for labels.
    law : {"smooth", "weibull", "lognormal"}
        That of life at one stress. The smooth law averages these two and others like them.
    unit : str, optional
        The unit of the times.
    rng : int or numpy.random.Generator, default 0
        For the simulated limits.
    use : dict, optional
        The stresses in use, for the verdict, the plot and the page.
    alpha : float
        The chance of a false claim, and 1 less the confidence of the limits.

    Returns
    -------
    Accelerated

    Examples
    --------
    >>> rows = sb.datasets.load_motorettes()
    >>> test = sb.fit_accelerated(rows, "time", "event", {"celsius": "arrhenius"}, "weibull")
    >>> test.summary["estimate"].round(3).tolist()
    [0.838]
    """
    relations, outcome = relations_named(stresses), (duration_col, event_col, lower_col, upper_col)
    columns = columns_in(
        df, *outcome, covariates=list(shapes_named(list(relations), outcome)), weights=weights_col
    )
    return Accelerated(
        tested(settled(Rows.checked(**columns, unit=unit)), relations, law, alpha, rng, use)
    )
