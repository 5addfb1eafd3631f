"""Fitters that maximise the likelihood over a class of hazards or densities."""

from typing import cast

import numpy as np

from shapebridge._base import Array
from shapebridge.fitters.base import ShapeFitter

__all__ = ["BathtubFitter", "DFRFitter", "IFRFitter", "LogConcaveFitter"]


class IFRFitter(ShapeFitter, shape="ifr"):
    """Increasing failure rate, by maximum likelihood (Marshall and Proschan, 1965).

    The hazard is a step function, 0 before the first failure. Failures at the last time are an
    atom. The parameters are those of `ShapeFitter`.

    Examples
    --------
    >>> round(sb.IFRFitter().fit(sb.datasets.load_guinea_pigs()["time"]).predict(149.098), 4)
    0.5235
    """


class DFRFitter(ShapeFitter, shape="dfr"):
    """Decreasing failure rate, by maximum likelihood.

    The hazard is a step function, 0 after the last failure, and overshoots near time 0.
    The parameters are those of `ShapeFitter`.

    Examples
    --------
    >>> round(sb.DFRFitter().fit(sb.datasets.load_air_conditioners()["time"]).predict(56.8468), 4)
    0.4814
    """


class BathtubFitter(ShapeFitter, shape="bathtub"):
    """A hazard that falls and then rises, at the global maximum of the likelihood.

    The parameters are those of `ShapeFitter`.

    Attributes
    ----------
    valley_ : tuple of float
        The gap between failures in which the hazard is lowest: burn-in ends at its start and
        wear-out begins at its end. The estimate is 0 there, which understates the true hazard.
    turning_point_ : float
        The middle of the valley. It is noisy if the true hazard has a flat bottom, and exists
        whether or not the data show a bathtub.

    Examples
    --------
    >>> sb.BathtubFitter().fit(sb.datasets.load_aarset_devices()["time"]).valley_
    (21.0, 32.0)
    """

    @property
    def valley_(self) -> tuple[float, float]:
        """The interval in which the hazard is lowest."""
        return cast(tuple[float, float], self._model.valley)

    @property
    def turning_point_(self) -> float:
        """The middle of `valley_`."""
        return float(np.mean(self.valley_))


class LogConcaveFitter(ShapeFitter, shape="log-concave"):
    """A log-concave density, by maximum likelihood (Duembgen, Huesler and Rufibach, 2007).

    It takes censoring and weights, but not delayed entry. The density is 0 before the first
    failure, and has an exponential tail if the censored times call for one.
    The parameters are those of `ShapeFitter`.

    Attributes
    ----------
    knots_ : ndarray
        The first failure, the times at which the log-density bends, and the last observed time.

    Examples
    --------
    >>> sb.LogConcaveFitter().fit([1, 2, 2, 2, 3]).knots_
    array([1., 2., 3.])
    """

    @property
    def knots_(self) -> Array:
        """The times between which the log-density is linear."""
        return self._model.curve.knots[1:].copy()
