"""Classical statistics for ageing, each standard normal in the limit under the exponential.

They are written in the exposures between successive failures. Under a constant hazard these are
independent exponentials whatever the censoring or entry, as in a complete sample.
"""

import numpy as np

from shapebridge._base import Array
from shapebridge.data.risk import RiskTable
from shapebridge.messages import refusal

MAX_NBU_FAILURES = 20_000
_PAIRS_AT_ONCE = 2**20


def _spacings(table: RiskTable) -> Array:
    """Exposure before each failure, as a share of their sum; 0 within a tie."""
    steps = table.failures
    deaths, exposure = steps.deaths[1:], steps.exposure
    if deaths[-1] == 0:
        deaths, exposure = deaths[:-1], exposure[:-1]
    spacings = np.zeros(int(deaths.sum()))
    spacings[(deaths.cumsum() - deaths).astype(np.intp)] = exposure / exposure.sum()
    return spacings


def _complete_sample(table: RiskTable) -> Array:
    """The ordered sample with these spacings, scaled to add up to 1."""
    spacings = _spacings(table)
    return (spacings / np.arange(len(spacings), 0, -1)).cumsum()


def ifr(table: RiskTable) -> float:
    """Klefsjo's (1983) statistic A; large under IFR."""
    spacings = _spacings(table)
    n = float(len(spacings))
    i, q = np.arange(1, n + 1), n + 1
    return float((7560 / n**7) ** 0.5 * (q * i * (q - i) * (q - 2 * i) / 6) @ spacings)


def ifra(table: RiskTable) -> float:
    """Klefsjo's (1983) statistic B; large under IFRA."""
    spacings = _spacings(table)
    n = float(len(spacings))
    i = np.arange(1, n + 1)
    weights = (i * (i * (2 * i - 3) + 1 - 3 * n - 3 * n**2) + 2 * n + 3 * n**2 + n**3) / 6
    return float((210 / n**5) ** 0.5 * weights @ spacings)


def nbu(table: RiskTable) -> float:
    """Hollander and Proschan's (1972) count of lives longer than two others; small under NBU."""
    life = _complete_sample(table)
    n = len(life)
    if n > MAX_NBU_FAILURES:
        raise refusal(
            "{@durations} has {n:,} failures and the test against NBU or NWU, which is "
            "quadratic, takes at most {most:,}.",
            "Test against 'ifra' or 'nbue', on either side of it.",
            n=n,
            most=MAX_NBU_FAILURES,
        )
    count, block = 0.0, _PAIRS_AT_ONCE // n
    for start in range(0, n, block):
        rows = np.arange(start, min(start + block, n))[:, None]
        sums = (life[rows] + life[: start + block])[rows > np.arange(min(start + block, n))]
        sums.sort()
        # Averaging the two sides counts a tie, up to round-off, as a half.
        count += sum(sums.searchsorted(life * side).sum() for side in (1 - 1e-11, 1 + 1e-11)) / 2
    triples = n * (n - 1) * (n - 2)
    variance = 1.5 * triples * (5 * (n - 3) * (n - 4) / 2592 + 7 * (n - 3) / 432 + 1 / 48)
    return float((count - triples / 8) / variance**0.5)


def dmrl(table: RiskTable) -> float:
    """Hollander and Proschan's (1975) statistic V; large under DMRL."""
    life = _complete_sample(table)
    n = float(len(life))
    i = np.arange(1, n + 1)
    weights = i * (i * (4 * i / 3 - 4 * n - 0.5) + 3 * n**2 + 1 / 6) - n**3 / 2 + n**2 / 2
    return float((210 * n) ** 0.5 * weights @ life / n**3)


def nbue(table: RiskTable) -> float:
    """The cumulative total time on test; large under NBUE."""
    shares = _spacings(table)[:-1].cumsum()
    return float((shares.sum() - len(shares) / 2) / (len(shares) / 12) ** 0.5)
