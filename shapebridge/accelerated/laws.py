"""Laws for the error in the log of life. Each has a log-concave density."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from shapebridge._base import Array

LOG_HAZARDS = np.linspace(
    -40, 6, 2301
)  # logs of the cumulative hazard, at which laws are tabulated


class Law:
    """A standard one, with no parameters."""

    def density(self, z: Array) -> tuple[Array, Array, Array]:
        """Its log, and the first two derivatives of that."""
        raise NotImplementedError

    def log_tails(self, z: Array) -> tuple[Array, Array]:
        """Logs of the chances of less and of more."""
        raise NotImplementedError

    def quantile(self, hazard: Array) -> Array:
        """Where so much cumulative hazard has been met."""
        raise NotImplementedError

    @cached_property
    def table(self) -> Array:
        """The quantiles at `LOG_HAZARDS`."""
        return self.quantile(np.exp(LOG_HAZARDS))

    def slope(self, hazard: Array) -> Array:
        """Of the quantile, against the log of the cumulative hazard."""
        return hazard * np.exp(-hazard - self.density(self.quantile(hazard))[0])


class _Weibull(Law):
    def density(self, z: Array) -> tuple[Array, Array, Array]:
        hazard = np.exp(z)
        return z - hazard, 1 - hazard, -hazard

    def log_tails(self, z: Array) -> tuple[Array, Array]:
        return np.log(-np.expm1(-np.exp(z))), -np.exp(z)

    def quantile(self, hazard: Array) -> Array:
        return np.log(hazard)


class _Lognormal(Law):
    def density(self, z: Array) -> tuple[Array, Array, Array]:
        return -(z * z + np.log(2 * np.pi)) / 2, -z, -np.ones(z.shape)

    def log_tails(self, z: Array) -> tuple[Array, Array]:
        return special.log_ndtr(z), special.log_ndtr(-z)

    def quantile(self, hazard: Array) -> Array:
        return -special.ndtri_exp(-hazard)


class _LogLogistic(Law):
    def density(self, z: Array) -> tuple[Array, Array, Array]:
        share = special.expit(z)
        return z - 2 * np.logaddexp(0, z), 1 - 2 * share, -2 * share * (1 - share)

    def log_tails(self, z: Array) -> tuple[Array, Array]:
        return special.log_expit(z), special.log_expit(-z)

    def quantile(self, hazard: Array) -> Array:
        return np.log(np.expm1(hazard))


@dataclass(frozen=True)
class _Gamma(Law):
    """The generalised gamma in Prentice's (1974) form.

    A `skew` of 1 would be the Weibull, and 0 the lognormal.
    """

    skew: float

    def density(self, z: Array) -> tuple[Array, Array, Array]:
        shape, grown = self.skew**-2, np.exp(self.skew * z)
        constant = np.log(abs(self.skew)) + shape * np.log(shape) - special.gammaln(shape)
        return constant + shape * (self.skew * z - grown), (1 - grown) / self.skew, -grown

    def log_tails(self, z: Array) -> tuple[Array, Array]:
        shape, way = self.skew**-2, int(np.sign(self.skew))
        below, above = (
            np.log(tail(shape, shape * np.exp(self.skew * z)))
            for tail in (special.gammainc, special.gammaincc)[::way]
        )
        return below, above

    def quantile(self, hazard: Array) -> Array:
        shape, way = self.skew**-2, int(np.sign(self.skew))
        early, late = (special.gammaincinv, special.gammainccinv)[::way]
        gamma = np.where(hazard < 1, early(shape, -np.expm1(-hazard)), late(shape, np.exp(-hazard)))
        return np.log(gamma / shape) / self.skew


NAMED: dict[str, Law] = {"weibull": _Weibull(), "lognormal": _Lognormal()}
# What the smooth law averages, with their weights before the data. One lies past each of the two usual laws,
# so that neither is pulled only toward the other.
MIXED: dict[Law, float] = {
    NAMED["weibull"]: 0.25,
    NAMED["lognormal"]: 0.25,
    _LogLogistic(): 0.15,
    _Gamma(0.5): 0.15,
    _Gamma(1.5): 0.1,
    _Gamma(-0.5): 0.1,
}
