"""The best fit of one law.

With z = (log t - b x) / spread, the likelihood is concave in b / spread and 1 / spread.
"""

from typing import NamedTuple

import numpy as np

from shapebridge._base import Array
from shapebridge.accelerated.laws import Law
from shapebridge.messages import RefusalError

_STEPS = 100
_VAST = 1e6  # for 1 / spread, or a standard error in spreads; past which there is no maximum
_UNSETTLED = (
    "These data do not settle both the effect of stress and the spread of lives. That happens when "
    "the failures at each stress are all at one time, or all before the first inspection."
)


class Logs(NamedTuple):
    """Each row's bounds for the log of its life, which are equal if it is known; and its weight."""

    lower: Array
    upper: Array
    weights: Array

    @property
    def failed(self) -> Array:
        """Which rows did."""
        return self.upper < np.inf

    @property
    def middle(self) -> Array:
        """A value to stand for each row."""
        lower = np.where(self.lower > -np.inf, self.lower, self.upper - 1)
        return np.where(self.failed, (lower + self.upper) / 2, lower)

    def take(self, rows: Array) -> "Logs":
        """Select by mask or position."""
        return Logs(*(x[rows] for x in self))

    def shifted(self, by: Array) -> "Logs":
        """With every life multiplied by the exponential of this."""
        return Logs(self.lower + by, self.upper + by, self.weights)


class Fit(NamedTuple):
    """`covariance` is of the coefficients over the spread, and then of 1 over the spread."""

    law: Law
    coefficients: Array
    spread: float
    covariance: Array
    log_likelihood: float

    @property
    def errors(self) -> Array:
        """The covariance of the coefficients themselves."""
        slopes = self.spread * np.column_stack((np.eye(len(self.coefficients)), -self.coefficients))
        return slopes @ self.covariance @ slopes.T

    @property
    def evidence(self) -> float:
        """Laplace's, as a log, under flat priors for the coefficients and the log of the spread."""
        volume = np.linalg.slogdet(self.covariance)[1] / 2
        return float(self.log_likelihood + volume + len(self.covariance) * np.log(self.spread))

    def draws(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Coefficients and spreads that the data allow, under the same priors.

        The likelihood of 1 / spread is taken as a gamma density, and that of the rest as normal.
        """
        size, variance, shared = (
            len(self.coefficients),
            self.covariance[-1, -1],
            self.covariance[:-1, -1],
        )
        shape = 1 / (self.spread**2 * variance)
        inverse = rng.standard_gamma(max(shape - size, shape / 4), count) / (shape * self.spread)
        root = np.linalg.cholesky(self.covariance[:-1, :-1] - np.outer(shared, shared) / variance)
        scaled = self.coefficients / self.spread + np.outer(
            inverse - 1 / self.spread, shared / variance
        )
        return (scaled + rng.standard_normal((count, size)) @ root.T) / inverse[
            :, None
        ], 1 / inverse


class _Likelihood:
    def __init__(self, law: Law, logs: Logs, columns: Array) -> None:
        self._law, exact = law, logs.lower == logs.upper
        self._exact, self._weights = logs.weights[exact], logs.weights[~exact]
        self._known = np.isfinite([logs.lower, logs.upper])[:, ~exact]
        lower, upper = (
            np.column_stack((-columns, np.nan_to_num(x, posinf=0, neginf=0))) for x in logs[:2]
        )
        self._at, self._bounds = lower[exact], np.array([lower[~exact], upper[~exact]])

    def at(self, point: Array) -> tuple[float, Array, Array]:
        """Its value, slopes and information."""
        (density, slope, bend), count = self._law.density(self._at @ point), self._exact.sum()
        value = self._exact @ (density - self._at[:, -1]) + count * np.log(point[-1])
        slopes, information = (
            (self._exact * slope) @ self._at,
            -(self._at.T * self._exact * bend) @ self._at,
        )
        slopes[-1] += count / point[-1]
        information[-1, -1] += count / point[-1] ** 2

        z = np.where(self._known, self._bounds @ point, 0.0)
        below, above = self._law.log_tails(np.where(self._known, z, [[-np.inf], [np.inf]]))
        more, less = np.where(
            above[0] < below[1], above, below[::-1]
        )  # the smaller tails keep their digits
        chance = more + np.log(-np.expm1(less - more))
        density, slope, _ = self._law.density(z)
        pulls = np.where(self._known, np.exp(density - chance), 0.0) * [[-1], [1]]
        each = np.einsum("bn,bnk->nk", pulls, self._bounds)
        information += (each.T * self._weights) @ each
        for bound, bent in zip(self._bounds, np.where(pulls != 0, pulls * slope, 0.0), strict=True):
            information -= (bound.T * self._weights * bent) @ bound
        return float(value + self._weights @ chance), slopes + self._weights @ each, information


@np.errstate(all="ignore")  # a step that goes too far is halved
def best_fit(law: Law, logs: Logs, columns: Array) -> Fit:
    """By Newton's method. `columns` has a row to each row, and begins with a column of 1."""
    likelihood, middle = _Likelihood(law, logs, columns), logs.middle
    start = np.linalg.lstsq(columns, middle, rcond=None)[0]
    point = np.append(start, 1.0) / max(np.abs(middle - columns @ start).max() / 2, 0.3)
    value, slopes, information = likelihood.at(point)
    for _ in range(_STEPS):
        try:
            covariance = np.linalg.inv(information)
        except np.linalg.LinAlgError:
            break
        step = covariance @ slopes
        if not (
            point[-1] < _VAST
            and 0 < covariance.diagonal().min() <= covariance.diagonal().max() < _VAST**2
        ):
            break
        if np.abs(step).max() < 1e-9 * (1 + np.abs(point).max()):
            return Fit(law, point[:-1] / point[-1], float(1 / point[-1]), covariance, value)
        for _ in range(60):
            if (found := likelihood.at(point + step))[0] >= value - 1e-11 * abs(value):
                break
            step /= 2
        point, (value, slopes, information) = point + step, found
    raise RefusalError(_UNSETTLED)
