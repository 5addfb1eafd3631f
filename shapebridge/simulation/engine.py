"""The one engine behind every simulated p-value."""

import sys
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from tqdm import tqdm

from shapebridge._base import Seed
from shapebridge.data.columns.checks import check_count, check_jobs, check_rng
from shapebridge.messages import refusal

Key = TypeVar("Key", bound=Hashable)
Statistics = Mapping[Key, Callable[[Any], float]]
LEAST_RISK = 1e-4
_BATCH_DRAWS = 100
_FEWEST_DRAWS = 199  # by default
_HUNDREDS_OF_ROWS = 2e5  # drawn in all, by default
_BATCH_ROWS = 200_000


class Null(Protocol):
    """A source of samples under a null hypothesis."""

    rows: int

    def draw(self, rng: np.random.Generator, count: int) -> Iterable[Any]:
        """Yield `count` independent samples."""


@dataclass(frozen=True)
class Screened:
    """A slow statistic, with a quick cap that spares working it out for most draws."""

    exact: Callable[[Any], float]
    at_most: Callable[[Any], float]

    def __call__(self, sample: Any) -> float:
        """The statistic itself."""
        return self.exact(sample)


class Simulated(NamedTuple):
    """A p-value and the number of draws behind it."""

    p_value: float
    draws: int


def draws_for(n_resamples: int | None, rows: float, most: int = 9999) -> int:
    """The number asked for, or `most`, less for a large sample but never below 199."""
    if n_resamples is not None:
        return check_count("n_resamples", n_resamples)
    return int(np.clip(_HUNDREDS_OF_ROWS // rows * 100 - 1, _FEWEST_DRAWS, most))


def draws_for_limits(risk: float) -> int:
    """Enough draws that five lie beyond a limit which is missed with this chance."""
    if risk < LEAST_RISK:
        raise refusal(
            "{@alpha} is too small for limits that come from simulation: each side needs a risk of "
            "at least {least:g}, and has {risk:g}.",
            "Use a larger one, or safe limits.",
            least=LEAST_RISK,
            risk=risk,
        )
    return max(2000, round(5 / risk))


def least_draws(level: float) -> int:
    """Enough that the least p-value is half of the level. With fewer, a test could hardly reject."""
    return int(np.ceil(2 / level)) - 1


def require_enough_draws(draws: int, alpha: float) -> None:
    """Refuse so few draws that nothing could be significant."""
    if (draws + 1) * alpha < 1:
        raise refusal(
            "n_resamples={draws} can never give a p-value as small as alpha={alpha:g}:",
            "ask for at least {least:.0f}.",
            draws=draws,
            alpha=alpha,
            least=np.ceil(1 / alpha),
        )


def simulate(
    null: Null,
    statistics: Statistics[Key],
    observed: Mapping[Key, float],
    *,
    n_resamples: int,
    rng: Seed,
    n_jobs: int | None,
    stop_after: int | None = None,
) -> dict[Key, Simulated]:
    """P-values for statistics that reject when large, all from the same draws.

    Each batch has its own seed and batches are read in order, so `n_jobs` cannot change the answer.
    With `stop_after`, a statistic is dropped once that many draws have been as extreme, and its
    p-value is their share of the draws so far (Besag and Clifford, 1991).
    """
    size = int(np.clip(_BATCH_ROWS // null.rows, 1, _BATCH_DRAWS))
    sizes = [min(size, n_resamples - start) for start in range(0, n_resamples, size)]
    seeds = np.random.SeedSequence(check_rng(rng).integers(2**63, size=2).tolist()).spawn(
        len(sizes)
    )
    # The allowance keeps exact ties between statistics from turning on round-off.
    cutoffs = {name: value - 1e-9 * (1 + abs(value)) for name, value in observed.items()}
    extreme: dict[Key, list[int]] = {name: [] for name in statistics}
    enough = stop_after or n_resamples + 1
    workers = effective_n_jobs(check_jobs(n_jobs))
    wave = 1 if workers == 1 else 4 * workers
    watched = (sys.stderr is not None and sys.stderr.isatty()) or "ipykernel" in sys.modules
    bar = tqdm(total=n_resamples, unit="draw", delay=2, leave=False, disable=not watched)
    with bar:
        for first in range(0, len(sizes), wave):
            wanted = {
                name: enough - len(hits) for name, hits in extreme.items() if len(hits) < enough
            }
            if not wanted:
                break
            tasks = [
                (null, statistics, cutoffs, wanted, seeds[batch], sizes[batch], batch * size)
                for batch in range(first, min(first + wave, len(sizes)))
            ]
            if workers == 1:
                batches = [_run_batch(*tasks[0])]
            else:
                batches = Parallel(n_jobs=n_jobs)(delayed(_run_batch)(*task) for task in tasks)
            for batch in batches:
                for name, hits in batch.items():
                    extreme[name] += hits
            bar.update(sum(sizes[first : first + wave]))
    return {
        name: Simulated(enough / (hits[enough - 1] + 1), hits[enough - 1] + 1)
        if len(hits) >= enough
        else Simulated((1 + len(hits)) / (1 + n_resamples), n_resamples)
        for name, hits in extreme.items()
    }


def _run_batch(
    null: Null,
    statistics: Statistics[Key],
    cutoffs: Mapping[Key, float],
    wanted: Mapping[Key, int],
    seed: np.random.SeedSequence,
    size: int,
    start: int,
) -> dict[Key, list[int]]:
    """Serial numbers of the draws that reach each cutoff, up to the number still wanted."""
    hits: dict[Key, list[int]] = {name: [] for name in wanted}
    for number, sample in enumerate(null.draw(np.random.default_rng(seed), size), start):
        live = [name for name in wanted if len(hits[name]) < wanted[name]]
        if not live:
            break
        for name in live:
            statistic = statistics[name]
            if isinstance(statistic, Screened) and statistic.at_most(sample) < cutoffs[name]:
                continue
            # Written so that a NaN counts against rejection.
            if not statistic(sample) < cutoffs[name]:
                hits[name].append(number)
    return hits
