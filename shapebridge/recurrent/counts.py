"""Nelson's mean count, and the ratios of groups' rates. Their errors come from whole units."""

from functools import cached_property

import numpy as np
from scipy.special import gammaincinv, ndtri, stdtrit

from shapebridge._base import Array, ConvergenceError, running_sum
from shapebridge.groups.cox import efron_steps
from shapebridge.recurrent.log import Log

FEW_UNITS = 5  # with fewer, they cannot show how units differ


def freedom(log: Log) -> float:
    """The degrees of freedom of the dispersion, which rests on the squares of skewed gaps."""
    return 2 + len(log.time) / 4


def _gamma_limits(mean: Array, variance: Array, step: Array, risk: float) -> Array:
    """Those of a count with this mean and variance. The upper allows for one more event of size `step`."""
    with np.errstate(invalid="ignore", divide="ignore"):
        lower = np.where(
            variance > 0, gammaincinv(mean**2 / variance, risk) * variance / mean, mean
        )
    mean, variance = mean + step, variance + step**2
    return np.array([lower, gammaincinv(mean**2 / variance, 1 - risk) * variance / mean])


class MeanCount:
    """The events so far, to a unit that is watched throughout."""

    def __init__(self, log: Log) -> None:
        self._log, is_new = log, np.append(True, np.diff(log.ordered) > 0)[: len(log.time)]
        self.times = log.ordered[is_new]
        self._watched = log.watched_at(self.times)
        steps = np.diff(np.append(np.flatnonzero(is_new), len(log.time))) / self._watched
        self._means, self._squares = running_sum(steps), running_sum(steps / self._watched)

    def at(self, times: Array) -> Array:
        """Nelson's estimate."""
        return self._means[self.times.searchsorted(times, "right")]

    @cached_property
    def _sizes(self) -> Array:
        return 1 / self._log.watched_at(self._log.time)

    def errors(self, times: Array) -> Array:
        """Lawless and Nadeau's (1995) standard errors."""
        log, errors = self._log, []
        began, ended = (
            self.times.searchsorted(x, "right")
            for x in (np.where(log.start > 0, log.start, -1.0), log.stop)
        )
        for time, passed in zip(times, self.times.searchsorted(times, "right"), strict=True):
            seen = np.bincount(log.spell, self._sizes * (log.time <= time), len(log.start))
            expected = (
                self._squares[np.minimum(ended, passed)] - self._squares[np.minimum(began, passed)]
            )
            errors.append(np.linalg.norm(log.by_unit(seen - expected)))
        return np.array(errors)

    def limits(self, times: Array, errors: Array, risk: float) -> Array:
        """The wider of those from a unit's gaps and, if there are enough, those from whole units."""
        log, passed = self._log, self.times.searchsorted(times, "right")
        mean, squares = self._means[passed], self._squares[passed]
        fewest = 1 / np.maximum(
            log.watched_at(np.where(times > log.clock.origin, times, np.nextafter(times, np.inf))),
            1,
        )
        step = log.dispersion * np.divide(squares, mean, fewest, where=mean > 0)
        widths = [log.dispersion * squares * (stdtrit(freedom(log), risk) / ndtri(risk)) ** 2]
        if log.units >= FEW_UNITS:
            widths.append(
                errors**2
                * log.units
                / (log.units - 1)
                * (stdtrit(log.units - 1, risk) / ndtri(risk)) ** 2
            )
        return _gamma_limits(mean, np.max(widths, axis=0), step, risk)


def log_ratios(log: Log, codes: Array) -> tuple[Array, Array, Array]:
    """Of each group's rate to group 0's, by Cox's likelihood with Efron's rule; and two covariances.

    The first is from whole units, and the second would hold for Poisson counts.
    """
    count, (times, place) = codes.max() + 1, np.unique(log.time, return_inverse=True)
    of_spell, of_event = codes[log.owner], codes[log.owner[log.spell]]
    is_first = np.append(
        True, (np.diff(log.time) != 0) | (np.diff(log.spell) != 0)
    )  # of a unit's at one time
    watched = np.array([log.of_units(codes == x).watched_at(times) for x in range(count)])
    events, failing = (
        np.bincount(of_event * len(times) + place, x, watched.size).reshape(watched.shape)
        for x in (None, is_first)
    )
    column, gone, weight = efron_steps(failing.sum(axis=0))
    weight = weight * (events.sum(axis=0) / failing.sum(axis=0))[column]
    left, logs = watched[:, column] - gone * failing[:, column], np.zeros(count)
    for _ in range(200):
        total = np.exp(logs) @ left
        shares = np.exp(logs)[:, None] * left / total
        plain = np.linalg.inv((np.diag(shares @ weight) - shares * weight @ shares.T)[1:, 1:])
        step = plain @ (events.sum(axis=1) - shares @ weight)[1:]
        if np.abs(step).max() < 1e-10:
            break
        logs[1:] += step / max(np.abs(step).max(), 1)
    else:
        raise ConvergenceError("The ratio of the rates did not converge on these data.")

    began, ended = (
        times.searchsorted(x, "right") for x in (np.where(log.start > 0, log.start, -1.0), log.stop)
    )

    def sums(values: Array | float) -> Array:
        return np.bincount(column, weight * values)

    scores = []
    level, spared = sums(1 / total), sums(gone / total)
    for group, share in enumerate(shares[1:], 1):
        own = (of_event == group) - (sums(share) / sums(1.0))[place]
        own += (
            is_first
            * np.exp(logs[of_event])
            * ((of_event == group) * spared[place] - sums(share * gone / total)[place])
        )
        met = (running_sum(x) for x in (level, sums(share / total)))
        all_met, theirs = (x[ended] - x[began] for x in met)
        expected = np.exp(logs[of_spell]) * ((of_spell == group) * all_met - theirs)
        scores.append(log.by_unit(np.bincount(log.spell, own, len(log.start)) - expected))
    influence = plain @ scores
    return logs[1:], influence @ influence.T, plain
