"""Death from other causes, past the data."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy.integrate import trapezoid
from scipy.special import exp1, exprel, logsumexp

from shapebridge._base import Array, caution, running_sum
from shapebridge.data.columns.checks import check_positive, non_negative, refuse_rows
from shapebridge.data.rows.frames import takes_frame
from shapebridge.messages import Terms, refusal, rounded
from shapebridge.notebook import box

_YEAR_IN = {"hours": 8766.0, "days": 365.25, "weeks": 365.25 / 7, "months": 12.0, "years": 1.0}
_GIVE_YEAR = "Give the background a `year`, such as 365.25 for days."
_MOST_AGES = 1000  # different ones; past this they are rounded to a month


def in_years(span: float, unit: str | None) -> str:
    """Such as "7.4 years", for a long span in days, weeks or months; otherwise nothing."""
    if unit not in ("days", "weeks", "months") or not _YEAR_IN[unit] < abs(span) < np.inf:
        return ""
    return f"{rounded(span / _YEAR_IN[unit], 2)} years"


class Background:
    """The death rates of the general population, for the ages of a sample's patients.

    Parameters
    ----------
    ages : array-like
        Increasing ages, in years.
    rates : array-like
        Deaths per person-year from each of those ages until the next. The last holds from then on.
    start_ages : float or array-like
        The patients' ages at time 0, in years. Give 0 if `ages` are years of follow-up.
    year : float, optional
        A year in the unit of the data's times, such as 365.25 for days. It is needed unless the
        data know their unit.
    weights : array-like, optional
        The number of patients with each of `start_ages`.

    Examples
    --------
    >>> people = sb.Background([0, 70, 85], [0.01, 0.05, 0.2], start_ages=[60, 70], year=12)
    >>> people.survival([120]).round(4).tolist()
    [0.7557]
    """

    @takes_frame("ages", "rates")
    def __init__(
        self,
        ages: Any,
        rates: Any,
        start_ages: Any = None,
        year: float | None = None,
        *,
        weights: Any = None,
    ) -> None:
        self._ages, _ = non_negative("ages", ages)
        self._rates, _ = non_negative("rates", rates, len(self._ages))
        if not len(self._ages) or not self._rates[-1] > 0:
            raise refusal("{@rates} must end with one above 0, which holds at all later ages.")
        is_repeat = np.append(False, np.diff(self._ages) <= 0)
        refuse_rows(
            is_repeat,
            "ages",
            self._ages,
            "they must increase. Give the table for one sex and year.",
        )
        refuse_rows(
            self._rates > 5, "rates", self._rates, "give deaths per person-year, not per 1,000."
        )
        if start_ages is None:  # with 0 as a default, a life table would make them all newborn
            raise refusal(
                "Give {@start_ages}, the patients' ages at time 0.",
                "If the rates are by year of follow-up, give 0.",
            )
        start, _ = non_negative("start_ages", np.atleast_1d(start_ages))
        counts = (
            np.ones(len(start))
            if weights is None
            else non_negative("weights", weights, len(start))[0]
        )
        if not counts.any():
            raise refusal("{@start_ages} holds no patients.")
        refuse_rows(start < self._ages[0], "start_ages", start, "the rates start at a later age.")
        refuse_rows(start > 130, "start_ages", start, "give ages in years.")
        if len(self._ages) > 3 and (start > self._ages[-1]).all():
            raise refusal(
                "Every patient starts older than the background's last age, {last:g}.",
                "If its rates are by year of follow-up, give 0 as the age at the start.",
                last=self._ages[-1],
            )
        if len(np.unique(start)) > _MOST_AGES:
            start = np.maximum(np.rint(start * 12) / 12, self._ages[0])
        self._start, place = np.unique(start[counts > 0], return_inverse=True)
        self._shares = np.bincount(place, counts[counts > 0]) / counts.sum()
        self._patients = float(counts.sum())
        self._year = None if year is None else check_positive("year", year)
        self._doubt_life()

    def _doubt_life(self) -> None:
        """Warn if the patients' expected life is not a human's, as when rates are in another unit."""
        years = np.append(0, np.geomspace(1e-3, 1e4, 120))
        life = trapezoid(np.exp(-self._cohort(years)[0]), years)
        # Gompertz's law with a rate of 0.055 at age 80, which is near that of most countries today.
        level = 0.55 * np.exp(0.1 * (self._start - 80))
        usual = self._shares @ (10 * np.exp(level) * exp1(level))
        # From an age of 0 the rates may be by year of follow-up, and so of people of any age.
        if life > 1.5 * usual + 1 or (life < 0.35 * usual and self._start.any()):
            caution(
                f"By the background, these patients would live {rounded(life, 2)} more years on "
                f"average. People of their age live about {rounded(usual, 2)}.",
                "Check that its rates are deaths per person-year.",
            )

    def _repr_html_(self) -> str:
        return box(repr(self).strip("<>"))

    def __repr__(self) -> str:
        mean = self._shares @ self._start
        return f"<shapebridge.Background: rates to age {self._ages[-1]:g}, mean age {mean:.3g}>"

    def _met_by(self, ages: Array) -> Array:
        place = self._ages.searchsorted(ages, "right") - 1
        totals = running_sum(self._rates[:-1] * np.diff(self._ages))
        return totals[place] + self._rates[place] * (ages - self._ages[place])

    def _cohort(self, years: Array) -> tuple[Array, Array]:
        """Minus the log of expected survival, and the mean rate among those expected to be alive."""
        ages = self._start + years[:, None]
        logs = self._met_by(self._start) - self._met_by(ages) + np.log(self._shares)
        total = logsumexp(logs, axis=1)
        rates = self._rates[self._ages.searchsorted(ages, "right") - 1]
        return -total, (np.exp(logs - total[:, None]) * rates).sum(axis=1)

    def _year_in(self, unit: str | None) -> float:
        known = _YEAR_IN.get(str(unit))
        if self._year is None and known is None:
            raise refusal(
                "The background's rates are by the year, and the unit of the times is not known.",
                "{how}",
                how=Terms(_GIVE_YEAR, _GIVE_YEAR, "Name it with --unit, such as days."),
            )
        if self._year and known and abs(self._year / known - 1) > 0.02:
            raise refusal(
                "{@year} is {year:g}, but the times are in {unit}.", year=self._year, unit=unit
            )
        return self._year or known or 1.0

    def survival(self, times: Any) -> Array:
        """The share that would be alive at each time if they died only as the population does.

        Examples
        --------
        >>> sb.Background([0], [0.1], 0, year=1).survival([0, 10]).round(3).tolist()
        [1.0, 0.368]
        """
        return np.exp(
            -self._cohort(non_negative("times", np.atleast_1d(times))[0] / self._year_in(None))[0]
        )


class Population:
    """A background from `end` on, in the data's own unit of time."""

    def __init__(self, background: Any, end: float, unit: str | None) -> None:
        if not isinstance(background, Background):
            raise refusal("{@background} must be a Background.")
        self._background, self._year, self.end = background, background._year_in(unit), end

    @property
    def patients(self) -> float:
        """The number whose ages the background was given."""
        return self._background._patients

    def _cohort(self, times: Array) -> tuple[Array, Array]:
        years = np.clip(times, self.end, 1e6 * self._year) / self._year
        return self._background._cohort(years)

    @cached_property
    def _met_at_end(self) -> float:
        return float(self._cohort(np.array([self.end]))[0][0])

    def cumulative(self, times: Array) -> Array:
        """Hazard met since the end."""
        return self._cohort(times)[0] - self._met_at_end

    def hazard(self, times: Array) -> Array:
        """The death rate of those expected to be still alive."""
        return self._cohort(times)[1] / self._year

    @cached_property
    def rate_at_end(self) -> float:
        """The same at the end."""
        return float(self.hazard(np.array([self.end]))[0])

    @cached_property
    def grid(self) -> tuple[Array, Array]:
        """Times a month apart until all are past the table's last age, and the hazard met by each."""
        span = self._background._ages[-1] - self._background._start[0] - self.end / self._year
        times = self.end + self._year * np.linspace(
            0, max(span, 1), int(np.clip(12 * span, 12, 1600)) + 1
        )
        return times, self.cumulative(times)

    @property
    def outliving_table(self) -> float:
        """Of those alive at the end, the share expected to outlive the table's last age."""
        background = self._background
        now = background._start + self.end / self._year
        alive = background._shares * np.exp(
            background._met_by(background._start) - background._met_by(now)
        )
        ahead = background._met_by(np.maximum(now, background._ages[-1])) - background._met_by(now)
        return float(alive @ np.exp(-ahead) / alive.sum())


class ExcessTail:
    """Past the end, the population's hazard and a constant excess: a column, with a row to each draw."""

    def __init__(self, population: Population, excess: Array) -> None:
        self._population, self._excess, self.end = population, excess, population.end

    def cumulative(self, times: Array) -> Array:
        """Hazard met since the end."""
        return self._population.cumulative(times) + self._excess * np.clip(
            times - self.end, 0, 1e300
        )

    def hazard(self, times: Array) -> Array:
        """The hazard itself."""
        return self._population.hazard(times) + self._excess

    @cached_property
    def _pieces(self) -> tuple[Array, Array, Array]:
        """Each piece's start, the hazard met by then, and its rate. The last piece has no end."""
        times, met = self._population.grid
        rates = np.append(np.diff(met) / np.diff(times), self._population.hazard(times[-1:]))
        return times, met + self._excess * (times - self.end), rates + self._excess

    def time_at(self, hazard: Array) -> Array:
        """When so much hazard has been met since the end."""
        times, met, rates = self._pieces
        wanted = np.broadcast_to(np.maximum(hazard, 0.0), (len(met), np.shape(hazard)[-1]))
        piece = np.array(
            [row.searchsorted(x, "right") - 1 for row, x in zip(met, wanted, strict=True)]
        )
        start, rate = (np.take_along_axis(x, piece, axis=1) for x in (met, rates))
        return times[piece] + (wanted - start) / rate

    def area(self, times: Array) -> Array:
        """Mean time lived from the end to each time, by those alive at the end."""
        starts, met, rates = self._pieces
        # Far past every life, so that the last piece needs no formula of its own.
        stops = np.append(starts[1:], starts[-1] + 1e3 / rates[:, -1].min())
        spans = (np.clip(time, starts, stops) - starts for time in times)
        return np.column_stack([(np.exp(-met) * x * exprel(-rates * x)).sum(axis=1) for x in spans])
