"""Size and power of the tests, and coverage of the bands and intervals."""

from collections import defaultdict
from functools import partial

import numpy as np

import shapebridge as sb
from benchmarks import laws
from benchmarks.harness import main, percent, publish, repeat, with_error
from benchmarks.laws import BATHTUB, DESIGNS, EXPONENTIAL, Design, log_logistic, weibull
from shapebridge.hypotheses.exponentiality import AGEING, ALTERNATIVES, IMPROVING, ageing_p_values
from shapebridge.hypotheses.membership import membership_p_values
from shapebridge.shapes import SHAPES
from shapebridge.simulation.matched_null import Observed

PAGE, RUNS = "simulations.md", 2000
HEADER = [str(design) for design in DESIGNS]
# For each test: what to ask for, its boundary law, and true laws inside and outside its null.
TESTS = {}
for _shape, _inside, _outside in (
    *((name, weibull(2), weibull(0.6)) for name in AGEING),
    *((name, weibull(0.6), weibull(2)) for name in IMPROVING),
    ("ior", weibull(2), log_logistic(0.6)),
    ("dor", log_logistic(0.6), weibull(2)),
):
    for _kind in ("ks", "kt") if _shape in ("ifr", "ior") else ("ks",):
        _title = f"{SHAPES[_shape].title}, {_kind.upper()}"
        TESTS[_title] = ((_shape, _kind), SHAPES[_shape].boundary, _inside, _outside)
for _name in ALTERNATIVES:
    _outside = weibull(2) if _name in AGEING else weibull(0.6)
    if "-" in _name:
        _outside = BATHTUB if _name == "nwue-nbue" else laws.hawkins_kochar(0.25, 1.92)[0]
    TESTS[f"against {_name.upper()}"] = (_name, "exponential", None, _outside)


def _rejections(sampler, tests, draws, rng):
    sample = Observed.of(sampler(rng))
    # Stopping once rejection is out of reach gives the same decision as using every draw.
    options = {"n_resamples": draws, "stop_after": (draws + 1) // 20, "rng": rng, "n_jobs": 1}
    classes, trends = ([t for t in tests if isinstance(t, kind)] for kind in (tuple, str))
    results = membership_p_values(sample, classes, settled_above=0.05, **options)[0]
    if trends:
        results |= ageing_p_values(sample, trends, **options)[0]
    return [results[test].p_value <= 0.05 for test in tests]


def _rejection_table(name, truth, draws):
    groups, cells = defaultdict(dict), defaultdict(list)
    for title, (test, boundary, *others) in TESTS.items():
        law = truth(boundary, *others)
        if law is not None:
            groups[law][title] = test
            cells[title].append(law.name)
    for design in DESIGNS:
        for law, tests in groups.items():
            trial = partial(_rejections, design.sampler(law), list(tests.values()), draws)
            rejected = repeat(f"{name} {design} {law.name}", trial, RUNS)
            for title, column in zip(tests, rejected.T, strict=True):
                cells[title].append(percent(column))
    publish(
        PAGE, name, ["Test", "True law", *HEADER], [[title, *row] for title, row in cells.items()]
    )


def size():
    on_boundary = {"exponential": EXPONENTIAL, "log-logistic": log_logistic(1)}
    _rejection_table("size", lambda boundary, inside, outside: on_boundary[boundary], 99)


def size_again():
    """The cells at or over 6.5% in the table of size, with more runs."""
    rows = []
    for design, titles in (
        (Design(30, 0, "r"), ["against NBUE", "against NBUE-NWUE", "against NWUE-NBUE"]),
        (Design(200, 0.25), ["against DFRA"]),
    ):
        trial = partial(_rejections, design.sampler(EXPONENTIAL), [TESTS[x][0] for x in titles], 99)
        rejected = repeat(f"size again {design}", trial, 8000)
        rows += [
            [title, design, with_error(100 * column, 1)]
            for title, column in zip(titles, rejected.T, strict=True)
        ]
    publish(PAGE, "size again", ["Test", "Design", "Rejected"], rows)


def size_inside():
    _rejection_table("size inside", lambda boundary, inside, outside: inside, 39)


def power():
    _rejection_table("power", lambda boundary, inside, outside: outside, 39)


def limit_law():
    names = [name for name in ALTERNATIVES if "-" not in name]
    designs = [Design(500), Design(500, 0, "r"), Design(1100, 0.5), Design(1100, 0.5, "r")]

    def trial(sampler, rng):
        results, _ = ageing_p_values(Observed.of(sampler(rng)), names, None, rng=rng, n_jobs=1)
        return [results[name].p_value <= 0.05 for name in names]

    rows = []
    for design in designs:
        rejected = repeat(f"limit {design}", partial(trial, design.sampler(EXPONENTIAL)), RUNS)
        rows.append([design, *map(percent, rejected.T)])
    publish(PAGE, "limit law", ["Design", *(name.upper() for name in names)], rows)


def _band_covers(sampler, law, shape, of, rounded, rng):
    table = sampler(rng)
    # Rounded data speak only of the grid; otherwise the worst misses are just before each step.
    times = table.time if rounded else np.union1d(table.time, table.time[1:] * (1 - 1e-9))
    if of == "survival":
        truth = law.survival(times) / law.survival(times[0])
    else:
        times = times[:-1]
        end = table.time[-1] if table.censored.any() else np.inf
        if rounded:  # the mean residual life of the times as recorded
            step = law.quantile(0.5) / 5
            grid = step * np.arange(round(min(end, law.quantile(1 - 1e-9)) / step))
            rest = step * law.survival(grid)[::-1].cumsum()[::-1]
            truth = rest[np.rint(times / step).astype(int)] / law.survival(times)
        else:
            truth = law.residual_life(times, end)
    band = sb.fit(table, shape=shape).confidence_band(of, times, n_resamples=199, rng=rng)
    lower, upper = band.to_numpy().T
    return ((lower <= truth + 1e-9) & (truth <= upper + 1e-9)).all()


def _narrowing(law, shape, of, rng):
    table = Design(200).sampler(law)(rng)
    options = {"times": table.time[:160], "n_resamples": 199, "rng": rng.integers(2**32)}
    cut, uncut = (
        sb.fit(table, shape=name).confidence_band(of, **options) for name in (shape, "none")
    )
    return 1 - np.diff(cut).mean() / np.diff(uncut).mean()


def bands():
    rows = []
    for of, law, shape in (
        ("survival", EXPONENTIAL, "ifr"),
        ("survival", weibull(2), "ifra"),
        ("survival", weibull(0.6), "dfr"),
        ("survival", log_logistic(1), "dor"),
        ("mean_residual_life", EXPONENTIAL, "dmrl"),
        ("mean_residual_life", weibull(2), "dmrl"),
        ("mean_residual_life", weibull(0.6), "none"),
    ):
        row = [of.replace("_", " "), law.name, shape]
        for design in DESIGNS:
            trial = partial(_band_covers, design.sampler(law), law, shape, of, design.kind == "r")
            row.append(percent(repeat(f"band {of} {law.name} {design}", trial, RUNS)))
        rows.append(
            [
                *row,
                percent(repeat(f"width {of} {law.name}", partial(_narrowing, law, shape, of), 100)),
            ]
        )
    publish(PAGE, "bands", ["Band", "True law", "Shape", *HEADER, "Narrower by"], rows)


def _claims(law, n, alive, rng):
    life, end = law.draw(rng, n), law.quantile(1 - alive) if alive else np.inf
    table = sb.EventTable.from_lifetimes(np.minimum(life, end), life <= end)
    return any(
        sb.transition_point(table, direction=direction, n_resamples=39, rng=rng).significant
        for direction in ("nbue-nwue", "nwue-nbue")
    )


def transition_claims():
    settings = [(n, alive) for n in (100, 500) for alive in (0, 0.03, 0.25)]
    rows = [
        [
            law.name,
            *(
                percent(
                    repeat(f"claims {law.name} {n} {alive}", partial(_claims, law, n, alive), RUNS)
                )
                for n, alive in settings
            ),
        ]
        for law in (weibull(0.6), EXPONENTIAL, weibull(2), BATHTUB)
    ]
    header = ["True law", *(f"{n}, {alive:.0%}" for n, alive in settings)]
    publish(PAGE, "transition claims", header, rows)


if __name__ == "__main__":
    main(__doc__, [size, size_again, size_inside, power, limit_law, bands, transition_claims])
