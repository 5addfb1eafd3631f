"""The effects of all the terms, averaged over how smooth each may be. See `docs/methods.md`.

Near its peak the partial likelihood is taken as quadratic. So once the peak is found, nothing here
depends on the number of rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from shapebridge._base import Array
from shapebridge.estimators.least_squares import non_negative_fit
from shapebridge.regression.climbing import Point, SeparationError, climb
from shapebridge.regression.terms import Term

_MIXED = 24  # sets of penalties, one to each term, over which the fits are averaged
_HOLDING = 1 / 2.5**2  # the penalty on a coefficient that would otherwise be infinite
_TEMPER = 0.5


def parts_of(terms: Sequence[Term]) -> list[slice]:
    """Where each term's coefficients are among them all."""
    return [slice(*ends) for ends in pairwise(np.cumsum([0, *(x.size for x in terms)]).tolist())]


class Quadratic(NamedTuple):
    """A log-likelihood of b @ pull, less half of b @ information @ b."""

    information: Array
    pull: Array

    def marginal(self, penalty: Array, part: slice | Array) -> "Quadratic":
        """That of some coefficients, with the others averaged out under their penalty."""
        covariance = np.linalg.inv(self.information + penalty)
        precision = np.linalg.inv(covariance[part][:, part])
        return Quadratic(
            precision - penalty[part][:, part], precision @ (covariance @ self.pull)[part]
        )

    def chances(self, priors: Array) -> Array:
        """Those of some penalties, by Laplace's evidence."""
        precisions = self.information + priors
        logs = np.linalg.solve(precisions, self.pull[None, :, None])[..., 0] @ self.pull
        logs += np.linalg.slogdet(priors)[1] - np.linalg.slogdet(precisions)[1]
        weights = np.exp((logs - logs.max()) / 2)
        return weights / weights.sum()


def _nearest(precision: Array, free: Array, signs: Array) -> tuple[Array, float]:
    """The nearest point with these signs, of which 0 leaves a coefficient free; and its distance."""
    if (free * signs >= 0).all():
        return free, 0.0
    order, loose = np.abs(signs).argsort(kind="stable"), np.count_nonzero(signs == 0)
    root, held = np.linalg.cholesky(precision[order][:, order]).T, order[loose:]
    sizes, distance = non_negative_fit(
        root[loose:, loose:] * signs[held], root[loose:, loose:] @ free[held]
    )
    point = free.copy()
    point[held] = sizes * signs[held]
    if loose:  # the root is triangular, so the free ones can cancel its first rows
        moved = root[:loose, loose:] @ (point - free)[held]
        point[order[:loose]] -= solve_triangular(root[:loose, :loose], moved)
    return point, distance


def _signs(shape: str, own: Quadratic, penalty: Array) -> Array:
    """The sign of each of a term's steps. A turn is tried at every place."""
    count, first = len(own.pull), {"rises": 1, "hump": 1, "falls": -1, "bathtub": -1}.get(shape, 0)
    if shape not in ("hump", "bathtub"):
        return np.full(count, first)
    precision = own.information + penalty
    free = np.linalg.solve(precision, own.pull)
    choices = np.where(np.arange(count) < np.arange(count + 1)[:, None], first, -first)
    distances = np.array([_nearest(precision, free, signs)[1] for signs in choices])
    return choices[(distances <= distances.min() + 1e-7).argmax()]


@dataclass(frozen=True, eq=False)
class Effects:
    """The `peak` under one typical `penalty`, and by a term's place, its priors and their `chances`.

    The coefficients that are `held` would be infinite without a penalty.
    """

    terms: Sequence[Term]
    peak: Point
    penalty: Array
    chances: dict[int, tuple[Array, Array]]
    held: Array

    @classmethod
    def fitted(cls, terms: Sequence[Term], start: Point) -> "Effects":
        """Climb from a start, holding any coefficients that run away."""
        held = np.zeros(len(start.x), dtype=bool)
        is_free = np.repeat([x.priors is None for x in terms], [x.size for x in terms])
        while True:
            try:
                return cls._climbed(terms, start, held)
            except SeparationError as error:
                if not (more := error.running & is_free & ~held).any():
                    raise
                held = held | more

    @classmethod
    def _climbed(cls, terms: Sequence[Term], point: Point, held: Array) -> "Effects":
        priors = {at: term.priors for at, term in enumerate(terms) if term.priors is not None}
        parts, penalty, chances = parts_of(terms), np.diag(_HOLDING * held), {}
        covariances = {at: np.linalg.inv(own) for at, own in priors.items()}
        for at, own in priors.items():
            penalty[parts[at], parts[at]] = own[len(own) // 2]
        for tolerance in (0.1, 1e-4) if priors else (1e-11,):
            point = climb(point, penalty, tolerance)
            quadratic = Quadratic(point.information, point.pull)
            for at in [*priors] * 2:
                chances[at] = priors[at], quadratic.marginal(penalty, parts[at]).chances(priors[at])
                mean = np.tensordot(chances[at][1], covariances[at], 1)
                penalty[parts[at], parts[at]] = np.linalg.inv(mean)
        return cls(terms, point, penalty, chances, held)

    @cached_property
    def parts(self) -> list[slice]:
        """Where each term's coefficients are."""
        return parts_of(self.terms)

    @property
    def quadratic(self) -> Quadratic:
        """The likelihood near the peak."""
        return Quadratic(self.peak.information, self.peak.pull)

    def of_term(self, at: int) -> Quadratic:
        """What the data say of one term, with no penalty or shape of its own."""
        return self.quadratic.marginal(self.penalty, self.parts[at])

    def _precisions(self, choices: dict[int, tuple[Array, Array]]) -> Array:
        """Under several sets of penalties. Each term's come as often as their chances, in its own order."""
        count, orders = _MIXED if choices else 1, np.random.default_rng(0)
        precisions = np.tile(self.peak.information + self.penalty, (count, 1, 1))
        for at, (priors, chances) in choices.items():
            so_far, part = chances.cumsum(), self.parts[at]
            chosen = so_far.searchsorted(so_far[-1] * (orders.permutation(count) + 0.5) / count)
            precisions[:, part, part] += priors[chosen] - self.penalty[part, part]
        return precisions

    @cached_property
    def coefficients(self) -> Array:
        """The mean of the best ones that have their shapes."""
        signs = np.zeros(len(self.penalty), dtype=int)
        for at in self.chances:
            part, shape = self.parts[at], self.terms[at].covariate.shape
            signs[part] = _signs(shape, self.of_term(at), self.penalty[part, part])
        precisions = self._precisions(self.chances)
        free = np.linalg.solve(precisions, self.peak.pull[None, :, None])[..., 0]
        return np.mean([_nearest(*x, signs)[0] for x in zip(precisions, free, strict=True)], axis=0)

    @cached_property
    def _laws(self) -> tuple[Array, Array]:
        """The means and covariances of the normal laws that make up the posterior."""
        wide = {at: x.wide_priors for at, x in enumerate(self.terms) if x.wide_priors is not None}
        # Few failures choose the smoothness poorly, so their evidence for each counts for less.
        choices = {at: (x, self.of_term(at).chances(x) ** _TEMPER) for at, x in wide.items()}
        covariances = np.linalg.inv(self._precisions(choices))
        return covariances @ self.peak.pull, covariances

    @cached_property
    def covariance(self) -> Array:
        """That of their mixture, with no shape imposed."""
        means, covariances = self._laws
        apart = means - means.mean(axis=0)
        return covariances.mean(axis=0) + apart.T @ apart / len(means)

    @property
    def relative_error(self) -> float:
        """That of the size of all the effects together, up to 1."""
        along = self.peak.information @ self.coefficients
        error, size = np.sqrt(along @ self.covariance @ along), along @ self.coefficients
        return float(error / size) if error < size else 1.0

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        """Coefficients that the data allow, one row to a draw. They are not held to the shapes.

        That would make a rise of any stretch that is level, and limits would then miss it.
        """
        means, covariances = self._laws
        noise = rng.standard_normal((len(means), -(-count // len(means)), means.shape[1]))
        drawn = means[:, None] + noise @ np.linalg.cholesky(covariances).swapaxes(1, 2)
        return drawn.swapaxes(0, 1).reshape(-1, means.shape[1])[:count]
