"""What the data can check of an accelerated test. Both checks use the law that has the most weight."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from shapebridge._base import Array, Index
from shapebridge.accelerated.likelihood import Fit, Logs, best_fit
from shapebridge.accelerated.study import Study
from shapebridge.messages import RefusalError

_MOST_CELLS, _BANDS = 16, 4  # with more settings of the stresses, they are put in bands
_FOR_A_SPREAD = 3  # failures


class Cell(NamedTuple):
    """The rows at one setting of the stresses, or in one band of them."""

    name: str
    rows: Index
    units: float
    failures: float


class Check(NamedTuple):
    """NaN if it cannot be made. The data may point to one `cell`, which is off by some `ratio`."""

    p_value: float = np.nan
    cell: Cell | None = None
    ratio: float = np.nan


class Checks:
    """The cells run from the mildest stress to the harshest."""

    def __init__(self, study: Study) -> None:
        self._study, self._fit, self.level = study, study.leading, study.alpha / 2
        self._are_counts = not (study.logs.weights % 1).any()

    @cached_property
    def cells(self) -> list[Cell]:
        """One to each setting, if there are few."""
        study = self._study
        settings, places = np.unique(study.values, axis=0, return_inverse=True)
        life, places = study.columns @ study.coefficients(), places.ravel()
        names = [
            ", ".join(x.text(v) for x, v in zip(study.stresses, row, strict=True))
            for row in settings[:_MOST_CELLS]
        ]
        if len(settings) > _MOST_CELLS:
            places = np.quantile(life, np.arange(1, _BANDS) / _BANDS).searchsorted(life)
            names = [
                f"the {x} quarter"
                for x in ("harshest", "second harshest", "second mildest", "mildest")
            ]
        weights, failed = study.logs.weights, study.logs.failed
        rows = {name: np.flatnonzero(places == at) for at, name in enumerate(names)}
        cells = [
            Cell(name, x, weights[x].sum(), float(weights[x] @ failed[x]))
            for name, x in rows.items()
            if len(x)
        ]
        return sorted(cells, key=lambda cell: -life[cell.rows].mean())

    def _refit(self, logs: Logs, columns: Array) -> Fit:
        return best_fit(self._fit.law, logs, columns)

    @property
    def _residuals(self) -> Logs:
        return self._study.logs.shifted(-self._study.columns @ self._fit.coefficients)

    @cached_property
    def own_fits(self) -> dict[str, Fit]:
        """Of each cell that has enough failures for a spread of its own, about the common line."""
        found = {}
        for cell in self.cells:
            with suppress(RefusalError):
                if cell.failures >= _FOR_A_SPREAD:
                    found[cell.name] = self._refit(
                        self._residuals.take(cell.rows), np.ones((len(cell.rows), 1))
                    )
        return found

    @cached_property
    def spread(self) -> Check:
        """That it is the same in every cell: the likelihood ratio, with a correction like Bartlett's."""
        cells = [x for x in self.cells if x.name in self.own_fits]
        if len(cells) < 2 or not self._are_counts:
            return Check()
        columns = np.eye(len(cells)).repeat([len(x.rows) for x in cells], axis=0)
        columns[:, 0] = 1.0
        common = self._refit(self._residuals.take(np.concatenate([x.rows for x in cells])), columns)
        fits, failures = list(self.own_fits.values()), np.array([x.failures for x in cells])
        gain = 2 * (sum(x.log_likelihood for x in fits) - common.log_likelihood)
        p_value = float(
            chdtrc(len(cells) - 1, max(gain, 0.0) / (1 + 11 / 6 * np.mean(1 / (failures - 1))))
        )
        logs = np.log([x.spread for x in fits])
        apart = logs - (failures @ logs - failures * logs) / (failures.sum() - failures)
        odd = (
            int((np.abs(apart) * np.sqrt(failures * (failures.sum() - failures))).argmax())
            if len(cells) > 2
            else 1
        )
        return Check(p_value, cells[odd], float(np.exp(apart[odd])))

    def _apart(self, cell: Cell) -> tuple[float, float]:
        """The gain if a cell may leave the line, and its life over that which the others give it."""
        study, inside = self._study, np.isin(np.arange(len(self._study.columns)), cell.rows)
        if not cell.failures:  # its best life is infinite, and its likelihood then 1
            fit, ratio = self._refit(study.logs.take(~inside), study.columns[~inside]), np.inf
        else:
            columns = np.column_stack((study.columns, inside))
            if np.linalg.matrix_rank(columns[study.logs.failed], 1e-7) < columns.shape[1]:
                return np.nan, np.nan
            fit = self._refit(study.logs, columns)
            ratio = float(np.exp(fit.coefficients[-1]))
        return 2 * (fit.log_likelihood - self._fit.log_likelihood), ratio

    @cached_property
    def spare(self) -> int:
        """How many more cells have failures than the relation needs."""
        return sum(x.failures > 0 for x in self.cells) - self._study.columns.shape[1]

    @cached_property
    def relation(self) -> Check:
        """That no cell leaves it. With one cell to spare any could be the odd one, and none is named."""
        found, study = [], self._study
        for cell in self.cells if self._are_counts else ():
            with suppress(RefusalError):
                gain, ratio = self._apart(cell)
                found += [(gain, ratio, cell)] if gain >= 0 else []
        if not found:
            return Check()
        gain, ratio, cell = max(found, key=lambda x: x[0])
        tries = (
            max(self.spare, 0)
            + (self.spare > 1) * study.columns.shape[1]
            + sum(not x.failures for x in self.cells) / 2
        )
        shrunk = gain * max(study.failures - study.columns.shape[1] - 1.5, 0.5) / study.failures
        p_value = min(float(chdtrc(1, shrunk)) * max(tries, 1), 1.0)
        if (
            self.spare < 1 and p_value > self.level
        ):  # survivors alone can refute a relation, but not support it
            return Check()
        return Check(p_value, cell if self.spare > 1 or not cell.failures else None, ratio)
