"""The windows that give most for least: a Pareto front, found without listing all pairs."""

import numpy as np

from shapebridge._base import Array, Index

_BATCH = 2**18  # blocks in hand at once, which bounds memory
_MANY_POINTS = 2000  # offered at once, past which bins settle most of them
_FIRST_BLOCKS = 40  # along each side of the square at the coarsest level
_ROWS, _COLUMNS = np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])


class _Front:
    """Points that no other beats on both gain and cost; both increase along it."""

    def __init__(self, gain: Array, cost: Array) -> None:
        self.gain, self.cost = gain, np.append(cost, np.inf)
        self._gains: list[Array] = []
        self._costs: list[Array] = []
        self._offered = 0

    def admits(self, gain: Array, cost: Array) -> Index:
        """Which of these points would improve the front."""
        if len(gain) < max(len(self.gain), _MANY_POINTS):
            return (cost < self.cost[self.gain.searchsorted(gain)]).nonzero()[0]
        # Binary search is the whole running time, so first settle what equal bins of gain can.
        bins = len(self.gain)
        scale = bins / self.gain[-1]
        filled = np.bincount((self.gain * scale).astype(np.intp) + 1, minlength=bins + 3)
        bounds, place = self.cost[filled.cumsum()], (gain * scale).astype(np.intp)
        admitted = cost < bounds[place]
        unsure = (~admitted & (cost < bounds[1:][place])).nonzero()[0]
        admitted[unsure] = cost[unsure] < self.cost[self.gain.searchsorted(gain[unsure])]
        return admitted.nonzero()[0]

    def add(self, gain: Array, cost: Array) -> None:
        """Set aside the points that improve the front, and merge them in from time to time."""
        new = self.admits(gain, cost)
        if len(new):
            self._gains.append(gain[new])
            self._costs.append(cost[new])
        # A merge rewrites the whole front, so one for each batch would take quadratic time. A
        # front that lags behind discards fewer blocks, but never one that it should keep.
        self._offered += len(gain)
        if self._offered >= len(self.gain):
            self.merge()

    def merge(self) -> None:
        self._offered = 0
        if not self._gains:
            return
        # One array at a time, and in place of the last, since this is where memory peaks.
        self.gain, self._gains = np.concatenate((*self._gains, self.gain)), []
        self.cost, self._costs = np.concatenate((*self._costs, self.cost)), []
        order = self.gain.argsort(kind="stable")
        self.gain = self.gain[order]
        self.cost[:-1] = self.cost[order]
        kept = self.cost[:-1] < np.minimum.accumulate(self.cost[::-1])[-2::-1]
        self.gain = self.gain[kept]
        self.cost = self.cost[np.append(kept, True)]


def best_windows(gains: Array, costs: Array) -> tuple[Array, Array]:
    """Pareto front of (gains[j + 1] - gains[i], costs[j] - costs[i]) over i <= j.

    Both inputs increase, and `gains` is the longer by one. The (i, j) square is split into
    blocks, level by level; a block goes once its greatest gain and least cost are together beaten.
    """
    last = len(costs) - 1
    # Windows that touch either end are the whole answer when ageing is strict.
    front = _Front(gains[1:] - gains[0], costs - costs[0])
    front.add(gains[-1] - gains[last::-1], costs[-1] - costs[::-1])
    size = 1 << (last // _FIRST_BLOCKS).bit_length()
    corners = np.arange(0, last + 1, size)
    rows, columns = (corners[:, None] <= corners).nonzero()
    pending = [(size, corners[rows], corners[columns])]
    while pending:
        size, first, second = pending.pop()
        far = np.minimum(second + (size - 1), last)
        gain = gains[far + 1] - gains[first]
        if size == 1:
            front.add(gain, costs[far] - costs[first])
            continue
        least = np.maximum(costs[second] - costs[np.minimum(first + (size - 1), last)], 0.0)
        alive = front.admits(gain, least)
        first, second = first[alive], second[alive]
        front.add(gain[alive], costs[far[alive]] - costs[first])
        size //= 2
        # Each block's quarters stay side by side, so that look-ups go to nearby memory.
        first = (first[:, None] + size * _ROWS).ravel()
        second = (second[:, None] + size * _COLUMNS).ravel()
        real = (first <= second) & (second <= last)
        if not real.all():
            first, second = first[real], second[real]
        for start in range(0, len(first), _BATCH):
            pending.append((size, first[start : start + _BATCH], second[start : start + _BATCH]))
    front.merge()
    return front.gain, front.cost[:-1]
