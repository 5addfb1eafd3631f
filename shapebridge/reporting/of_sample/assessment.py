"""One call that says what the risk does."""

import os
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from shapebridge._base import Seed, cautions_so_far, muted, once
from shapebridge.data.columns.checks import (
    check_alpha,
    check_choice,
    check_count,
    check_jobs,
    check_rng,
    seed_from,
)
from shapebridge.data.rows.frames import takes_lives
from shapebridge.data.rows.sources import any_table
from shapebridge.data.tables.intervals import Table
from shapebridge.drawing import report_figures
from shapebridge.files.output import write_whole
from shapebridge.fitters.base import ShapeFitter, model_of, with_basis
from shapebridge.hypotheses.transition import TransitionPoint
from shapebridge.messages import Prose, RefusalError
from shapebridge.model import summary
from shapebridge.notebook import box
from shapebridge.reporting.of_sample import page, verdict
from shapebridge.reporting.of_sample.findings import Findings, doubt_of_shape, spoken
from shapebridge.reporting.of_sample.judgement import Options, judged
from shapebridge.reporting.of_sample.trends import HazardTrends, hazard_trends
from shapebridge.reporting.pages.frame import Frame
from shapebridge.reporting.pages.request import Request, arguments_text, voice_for
from shapebridge.shapes import SHAPES

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_TITLE = "Ageing assessment"


class _Deferred:
    """A field's value, to be worked out when it is first read."""

    def __init__(self, work_out: Callable[[], Any]) -> None:
        self._work_out = work_out

    @cached_property
    def value(self) -> Any:
        return self._work_out()


@dataclass(frozen=True, repr=False, eq=False)
class Assessment:
    """The result of `assess`.

    Attributes
    ----------
    verdict : str
        A few sentences for a report. The first says what the risk does.
    pattern : str
        "rises", "falls", "hump", "bathtub", "wavy" or "unclear", as in `trends`.
    trends : HazardTrends
        Where the risk is shown to rise and to fall. The verdict rests on this.
    finding : str
        "wear-out" if only a rise is shown, and "improvement" if only a fall. "transition" if there
        is a `transition`, and otherwise "mixed" if the risk turns. With nothing shown,
        "near-constant" or "undetermined".
    summary : DataFrame
        One row to a test: `question`, `shape`, `p_value`, `adjusted_p_value` and `conclusion`.
        Large p-values are rough, as their simulations stop early.
    not_rejected : list of str
        The classes that are not rejected, which does not show that they hold.
    fit : ShapeFitter
        The recommended curve: the smooth one of the pattern, or of no set shape if that hints at a
        turn. Where it cannot be trusted it is
        `MeanResidualLifeFitter`, whose survival curve is Kaplan-Meier's. A shape that the data
        chose is not taken to hold past them.
    transition : TransitionPoint or None
        The transition, if one is significant.

    Examples
    --------
    >>> sb.assess(sb.datasets.load_aarset_devices()["time"], n_resamples=99, rng=0).finding
    'transition'
    """

    verdict: str
    finding: str
    summary: pd.DataFrame
    not_rejected: list[str]
    fit: ShapeFitter
    transition: TransitionPoint | None
    _cautions: list[str] = field(default_factory=list)
    _seed: int = 0
    _trends: HazardTrends | None = None
    _options: dict[str, Any] | None = None  # the call's arguments, for a page to quote
    _sentences: Prose = Prose()  # noqa: RUF009

    def __getattribute__(self, name: str) -> Any:
        # The verdict needs few of the tests, so `assess` defers the fields that need the rest.
        found = super().__getattribute__(name)
        return found.value if isinstance(found, _Deferred) else found

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in list(vars(self))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "assume" not in (self._options or {}):  # stored when the data always chose the shape
            with_basis(self.fit, "chosen")
        if "_sentences" not in state:  # stored before 0.4.0, with only the finished text
            first, stop, rest = self.verdict.partition(". ")
            vars(self)["_sentences"] = Prose(first + stop.strip(), rest)

    @cached_property
    def trends(self) -> HazardTrends:
        """Where the risk is shown to rise and to fall."""
        if self._trends is not None:
            return self._trends
        with muted():  # an assessment stored by 0.1.0 has none
            return hazard_trends(self.fit, alpha=self.fit.alpha)

    @property
    def pattern(self) -> str:
        """What the risk is shown to do."""
        return self.trends.pattern

    @property
    def reading(self) -> str:
        """How many rows were read and left out, and what each label of the event was taken to mean."""
        return self.fit.reading_

    def _repr_html_(self) -> str:
        voice = voice_for((self._options or {}).get("wording", "time"))
        with muted():
            facts = pd.Series(summary.facts(model_of(self.fit), "safe"), dtype=object).map(voice)
        said = Prose(*map(voice, self._sentences.parts))
        return box(
            said,
            facts,
            note=f"{voice(model_of(self.fit).sample.reading.text)} `summary` has the tests.",
        )

    def __repr__(self) -> str:
        table = self.summary.to_string(
            index=False, na_rep="", float_format=lambda p: f"{p:.4f}" if p >= 1e-4 else "<0.0001"
        )
        doubts = doubt_of_shape(model_of(self.fit), self.not_rejected)
        verdict, reading = (
            textwrap.fill(x, 92) for x in (Prose(in_full(self), doubts), self.reading)
        )
        return f"{verdict}\n\n{table}\n\n{reading}"

    @muted()
    def plot(self) -> "Figure":
        """Draw the total time on test, survival, the hazard, and mean residual life.

        Where follow-up is too short for the last, the Weibull plot takes its place.

        Examples
        --------
        >>> figure = sb.assess([3, 5, 6, 8, 9], n_resamples=99, rng=0).plot()
        """
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=(11, 8.5), layout="constrained")
        model = model_of(self.fit)
        report_figures.overview(figure, model, self.trends.stretches, model.clock.axis, self._seed)
        return figure

    def to_html(
        self,
        path: str | os.PathLike[str] | None = None,
        title: str = _TITLE,
        *,
        at: Any = None,
        costs: tuple[float, float] | None = None,
        mission: Any = None,
        forecast: Any = None,
        tail: str | None = None,
        side: str = "both",
        method: str | None = None,
        age: Any = None,
        fleet: Any = None,
        background: Any = None,
    ) -> str:
        """Return the report as one self-contained HTML page.

        Parameters
        ----------
        path : path, optional
            Where to write it as well.
        title : str, default "Ageing assessment"
        at : float or array-like, optional
            Times at which to quote survival.
        costs : tuple of float, optional
            Of a planned replacement and of a failure, for the best age at which to replace.
        mission : float, optional
            A length of time, for the chance of lasting it and any burn-in.
        forecast : float, optional
            A period, for the failures to expect among the censored units.
        tail : {None, "constant", "weibull", "cured"}
            A scenario past the data, as for `ShapeFitter.estimate`.
        side : {"both", "lower", "upper"}
            Which limits the quoted numbers have.
        method : {"safe", "model"}, optional
            The kind of limits, in the table and the plots alike; by default safe ones.
        age : float, optional
            That of a used unit, for `mission`.
        fleet : array-like or DataFrame, optional
            For `forecast`, in place of the censored units: ages, or columns `age` and `count`.
        background : Background, optional
            For a lifetime mean with two limits.

        Examples
        --------
        >>> sb.assess([3, 5, 6, 8, 9], n_resamples=99, rng=0).to_html(at=4)[:15]
        '<!DOCTYPE html>'
        """
        asked = at, costs, mission, forecast, tail, side, method, age, fleet, background
        request = Request.checked(model_of(self.fit).unit, *asked)
        options = self._options or {}  # an assessment stored by 0.1.0 has none
        call = f"shapebridge.assess({arguments_text('data', options)})"
        call += f".to_html({arguments_text('path', request.given())})"
        own = None if title == _TITLE else title  # the usual one follows the wording
        frame = Frame(
            own,
            call,
            options.get("rng"),
            voice_for(options.get("wording", "time")),
            model_of(self.fit).sample.reading,
        )
        text = page.render(frame, findings_of(self, request))
        if path is not None:
            write_whole(path, text.encode())
        return text


def in_full(result: Assessment) -> str:
    """The verdict with its advice, and anything that it had no room for."""
    return voice_for((result._options or {}).get("wording", "time"))(result._sentences)


def findings_of(result: Assessment, request: Request) -> Findings:
    """An assessment as a report takes it."""
    return Findings(
        result._sentences,
        result.finding,
        result.summary,
        result.not_rejected,
        result.fit,
        result.trends,
        result._cautions,
        result._seed,
        request,
        voice_for((result._options or {}).get("wording", "time")),
    )


@once
@takes_lives
def assess(
    durations: Any,
    event_observed: Any = None,
    event_col: Any = None,
    *,
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    grouped: Any = False,
    alpha: float = 0.05,
    n_resamples: int | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
    unit: str | None = None,
    wording: str = "time",
    assume: str | None = None,
) -> Assessment:
    """Say what the risk does over time, and recommend a curve.

    The verdict rests on `hazard_trends`. The result also offers tests for ageing in both
    directions, with Holm's adjustment; a test of each class; and a search for a transition. Those
    are run when they are first asked for.

    Parameters
    ----------
    durations, event_observed, entry, weights, id, start_time
        The data, as for `EventTable.from_lifetimes`. Weights must be whole numbers.
        An `IntervalTable` also serves; only the classes of hazard can then be tested.
    event_col : str, optional
        For `assess(df, "time", "event")`. The other columns are then given by name too.
    grouped : bool or float
        As for `fit`.
    alpha : float
        Level of the tests.
    n_resamples : int, optional
        Most draws for each test; by default 499 to 1,999. It is raised to what a test needs in
        order to be able to reject.
    rng, n_jobs
        As for `shape_test`. They do not affect the trends, which always use the same draws.
    unit : str, optional
        The unit of the times, such as "days" or "km", for the verdict and the plots.
    wording : {"time", "age", "patients", "customers"}
        With "age" the verdict and the page speak of age and wear-out, as suits parts. With
        "patients" they speak of events, and with "customers" of people who stay and leave.
    assume : str, optional
        A shape that you know to hold, such as "ifr". The fit then has that shape, and its limits
        reach past the data. The verdict and a warning say if the data contradict it.

    Returns
    -------
    Assessment

    Examples
    --------
    >>> result = sb.assess(sb.datasets.load_guinea_pigs()["time"], n_resamples=99, rng=0)
    >>> result.finding, "dfr" in result.not_rejected
    ('wear-out', False)
    """
    options = {"alpha": alpha, "n_resamples": n_resamples, "rng": seed_from(rng), "unit": unit}
    options |= {"wording": wording, "start_time": start_time, "grouped": grouped or None}
    if event_col is not None:
        raise RefusalError("Give times and events; or a data frame and the names of both.")
    table = any_table(durations, event_observed, entry, weights, id, start_time, unit, grouped)
    return assessment_of(table, options | {"assume": assume}, n_jobs)


def assessment_of(
    table: Table, given: dict[str, Any], n_jobs: int | None = None, keep_few: bool = False
) -> Assessment:
    """`assess`, once the table is made. `given` has its options, with a whole number as `rng`.

    The result keeps the cautions that are being gathered, for its page.
    """
    n_resamples, assume = given.get("n_resamples"), given.get("assume")
    voice = voice_for(given.get("wording", "time"))
    options = Options(
        check_alpha(given.get("alpha", 0.05)),
        None if n_resamples is None else check_count("n_resamples", n_resamples),
        int(check_rng(given["rng"]).integers(2**32)),
        check_jobs(n_jobs),
        voice.audience,
        None if assume is None else check_choice("assume", assume, SHAPES),
        keep_few,
    )
    evidence, trends, fit, sentences = judged(table, options)
    later: dict[str, Any] = {
        "finding": _Deferred(lambda: verdict.finding(evidence)),
        "summary": _Deferred(lambda: evidence.summary),
        "not_rejected": _Deferred(lambda: evidence.not_rejected),
        "transition": _Deferred(lambda: evidence.transition),
    }
    return Assessment(
        verdict=spoken(sentences, voice),
        fit=fit,
        **later,
        _cautions=cautions_so_far(),
        _seed=options.seed,
        _trends=trends,
        _sentences=sentences,
        _options={**given, "assume": options.assume},
    )
