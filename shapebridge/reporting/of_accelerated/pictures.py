"""The two figures of an accelerated test."""

import numpy as np

from shapebridge._base import Array, muted
from shapebridge.accelerated.at_stress import table_from
from shapebridge.accelerated.laws import NAMED
from shapebridge.drawing.panels import Axis, Panel, Trace
from shapebridge.messages import PLAIN, Voice, in_full, percent
from shapebridge.reporting.of_accelerated.findings import Tested
from shapebridge.samples import sample_of
from shapebridge.simulation.engine import draws_for_limits

_MOST_POINTS, _MOST_TICKS = 2000, 8
_SHARES = np.array([0.001, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])


def _hazard(shares: Array) -> Array:
    return -np.log1p(-shares)


def _drawn(found: Tested, columns: Array, hazards: Array) -> Array:
    """Limits for the log of life; for some rows of columns and one hazard, or for one row and several."""
    study, risk = found.study, found.study.alpha / 2
    draws = study.draws(study.asked.law, draws_for_limits(risk))
    errors = np.vstack(
        [np.tile(law.quantile(hazards), (len(rows), 1)) for law, rows in draws.members.items()]
    )
    return np.quantile(
        draws.coefficients @ columns.T + draws.spreads[:, None] * errors, [risk, 1 - risk], axis=0
    )


def usual_setting(found: Tested) -> Array:
    """That of use, or else of the middle row."""
    return (
        np.quantile(found.study.values, 0.5, axis=0, method="lower")
        if found.use is None
        else found.use
    )


def against_stress(found: Tested, place: int, voice: Voice = PLAIN) -> Panel:
    """Life against one stress, on the scales that make it straight.

    The others are carried to their usual values.
    """
    study, stress, usual = found.study, found.study.stresses[place], usual_setting(found)
    way = -1 if stress.relation.startswith("arrhenius") else 1

    def along(values: Array) -> Array:
        return way * stress.columns(values)[:, 0]

    def columns(values: Array) -> Array:
        return study.columns_at(np.where(np.arange(len(usual)) == place, values[:, None], usual))

    own, coefficients = study.values[:, place], study.coefficients()
    levels, logs = (
        np.union1d(own, usual[place]),
        study.logs.shifted((columns(own) - study.columns) @ coefficients),
    )
    grid, hazards = np.linspace(levels[0], levels[-1], 40), _hazard(np.array([0.1, 0.5]))
    b10, median = (
        columns(grid) @ coefficients + study.errors_at(hazards, study.asked.law)[0][:, None]
    )
    lower, upper = _drawn(found, columns(grid), hazards[:1])
    traces = [
        Trace("band", along(grid), lower, 0, f"its {percent(1 - study.alpha)} limits", upper),
        Trace("line", along(grid), b10, 0, f"10% {voice.word('failed')}"),
        Trace("dashed", along(grid), median, 0, "median"),
    ]
    traces[:2] = traces[1::-1]
    for kind, rows, colour, label in (
        ("dots", logs.failed, 1, voice.word("failed")),
        ("open", ~logs.failed, -1, f"still {voice.word('working')}"),
    ):
        rows = rows.nonzero()[0][:: rows.sum() // _MOST_POINTS + 1]
        traces += (
            [Trace(kind, along(own[rows]), logs.middle[rows], colour, label)] if len(rows) else []
        )
    life = Axis.logarithmic(
        voice.word("life") + (f" ({study.rows.unit})" if study.rows.unit else ""),
        np.hstack((logs.middle, lower, upper, median)),
    )
    if found.use is not None:
        traces.append(Trace("thin", along(usual[[place, place]]), life.ends, 2, "in use"))
    ticks = levels if len(levels) <= _MOST_TICKS else Axis.plain("", levels[0], levels[-1]).ticks
    ends = along(levels[[0, -1]]) + np.array([-0.05, 0.05]) * np.ptp(along(levels))
    return Panel(
        Axis(str(stress.name), ends, along(ticks), list(map(in_full, ticks))), life, traces
    )


def paper_of(found: Tested) -> str:
    """The named law; or of the two, the one that fits better."""
    study = found.study
    return (
        study.asked.law
        if study.asked.law in NAMED
        else max(NAMED, key=lambda x: study.fit(NAMED[x]).log_likelihood)
    )


@muted()
def on_paper(found: Tested, axis: str, voice: Voice = PLAIN) -> Panel:
    """Each stress's own failures beside the model's line for it."""
    study, law, traces = found.study, NAMED[paper_of(found)], []
    hazards = np.geomspace(0.002, 5.3, 60)
    errors, height = study.errors_at(hazards, study.asked.law)[0], law.quantile(hazards)
    for colour, cell in enumerate(found.checks.cells):
        life = study.columns[cell.rows] @ study.coefficients()
        traces.append(Trace("line", life.mean() + errors, height, colour, cell.name))
        if cell.failures:
            sample = sample_of(
                table_from(study.logs.take(cell.rows).shifted(life.mean() - life), None)
            )
            times, alive = sample.outline.failures.edges[1:], sample.plotting_positions()
            kept = np.flatnonzero((alive > 0) & (alive < 1))[:: len(alive) // _MOST_POINTS + 1]
            traces.append(
                Trace("dots", np.log(times[kept]), law.quantile(-np.log(alive[kept])), colour)
            )
    if found.use is not None:
        columns = study.columns_at(found.use[None])
        lower, upper = _drawn(found, columns, hazards)
        traces.append(
            Trace(
                "dashed",
                columns @ study.coefficients() + errors,
                height,
                -1,
                f"in use: {found.name_of(found.use)}",
            )
        )
        limits = np.hstack((lower, np.nan, upper)), np.hstack((height, np.nan, height))
        traces.append(Trace("thin", *limits, -1, f"its {percent(1 - study.alpha)} limits"))
    shown = [
        x.x if x.kind == "dots" else x.x[(x.y > height[10]) & (x.y < height[-12])]
        for x in traces
        if x.kind != "thin"
    ]
    ends = np.array(
        [min(height[0], *(x.y.min(initial=0) for x in traces if x.kind == "dots")), height[-1]]
    )
    ticks = _SHARES[law.quantile(_hazard(_SHARES)) >= ends[0]]
    failed = Axis(
        f"share {voice.word('failed')}",
        ends,
        law.quantile(_hazard(ticks)),
        list(map(percent, ticks)),
    )
    return Panel(Axis.logarithmic(axis, np.concatenate(shown)), failed, traces)


def panels_of(found: Tested, axis: str, voice: Voice = PLAIN) -> list[Panel]:
    """One for each stress that is a number, and then the probability plot."""
    places = [at for at, x in enumerate(found.study.stresses) if x.levels is None]
    return [*(against_stress(found, at, voice) for at in places), on_paper(found, axis, voice)]
