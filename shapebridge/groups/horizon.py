"""How far the data of several groups support a comparison."""

import math
from collections.abc import Sequence

from shapebridge.data.tables.risk import RiskTable
from shapebridge.messages import Clock

FEW_UNITS = 5  # a group with fewer is never singled out


def late_time(table: RiskTable) -> float:
    """A round time, near the last at which a tenth are still at risk; or the last of all, if that will do."""
    watched = float(table.time[table.at_risk >= table.at_risk.max() / 10][-1])
    if table.is_complete or watched in table.time[[0, -1]]:
        return float(table.time[-1])
    near = float(Clock.of(table).number(watched, 2, math.floor).replace(",", ""))
    return near if near > table.time[0] else watched


def supported(tables: Sequence[RiskTable]) -> float:
    """The earliest of their late times. A group that died out is known for ever."""
    open_ended = [x for x in tables if not x.is_complete or x.cut_from is not None]
    return min(map(late_time, open_ended), default=max(float(x.time[-1]) for x in tables))
