"""The log-rank test of equal survival, from the groups' risk tables."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc

from shapebridge._base import Array
from shapebridge.data.risk import RiskTable

_CELLS_AT_ONCE = 2**20


def _at_risk(table: RiskTable, times: Array) -> Array:
    at_risk = table.at_risk_at(times)
    if (
        table.time[0] > 0 and table.observed[0] == 0
    ):  # they enter then, and are at risk only after it
        at_risk[times == table.time[0]] = 0.0
    return at_risk


def _deaths_at(table: RiskTable, times: Array) -> Array:
    row = np.minimum(table.time.searchsorted(times), len(table.time) - 1)
    return np.where(table.time[row] == times, table.observed[row], 0.0)


def log_rank_p_value(tables: Sequence[RiskTable]) -> float:
    """By the chi-square law; NaN if no two groups are ever at risk together.

    Given d failures among n at risk, of whom the groups hold shares p, their counts have mean d p
    and covariance d (n - d) / (n - 1) (diag(p) - p p').
    """
    times = np.unique(np.concatenate([table.time[table.observed > 0] for table in tables]))
    excess, covariance = np.zeros(len(tables)), np.zeros((len(tables), len(tables)))
    size = _CELLS_AT_ONCE // len(tables) + 1
    for start in range(0, len(times), size):
        at_risk = np.array([_at_risk(table, times[start : start + size]) for table in tables])
        deaths = np.array([_deaths_at(table, times[start : start + size]) for table in tables])
        n, d = at_risk.sum(axis=0), deaths.sum(axis=0)
        shares = at_risk / n
        spread = d * (n - d) / np.maximum(n - 1, 1)
        excess += (deaths - d * shares).sum(axis=1)
        covariance += np.diag(shares @ spread) - (shares * spread) @ shares.T
    sizes, axes = np.linalg.eigh(covariance)
    used = sizes > 1e-10 * sizes.max() + 1e-12
    if not used.any():
        return np.nan
    return float(chdtrc(used.sum(), (excess @ axes[:, used]) ** 2 @ (1 / sizes[used])))
