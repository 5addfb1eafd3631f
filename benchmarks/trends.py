"""False claims and power of `hazard_trends`, of the verdict, and of the tests of hump and bathtub."""

from functools import partial

import numpy as np

import shapebridge as sb
from benchmarks import laws
from benchmarks.harness import main, percent, publish, repeat
from benchmarks.laws import BATHTUB, DESIGNS, EXPONENTIAL, LOGNORMAL, SMOOTH_LAWS, Design, weibull
from shapebridge.hypotheses.membership import membership_p_values
from shapebridge.simulation.matched_null import Observed

PAGE, RUNS = "simulations.md", 2000
TURNS = ("hump", "bathtub", "wavy")


def _any_claim(sampler, rng):
    result = sb.assess(sampler(rng), n_resamples=39, rng=rng)
    return result.pattern != "unclear", result.finding not in ("near-constant", "undetermined")


def _pattern_is(wanted, sampler, rng):
    return sb.hazard_trends(sampler(rng)).pattern in wanted


def false_claims():
    rows = []
    for design in DESIGNS:
        claims = repeat(f"trend {design}", partial(_any_claim, design.sampler(EXPONENTIAL)), RUNS)
        turns = [
            repeat(
                f"turn {law.name} {design}", partial(_pattern_is, TURNS, design.sampler(law)), RUNS
            )
            for law in (weibull(0.6), weibull(2))
        ]
        rows.append([design, *map(percent, (*claims.T, *turns))])
    header = [
        "Design",
        "Any trend, exponential",
        "The same, by the verdict",
        "A turn, Weibull 0.6",
        "A turn, Weibull 2",
    ]
    publish(PAGE, "trend claims", header, rows)


def _sampler(law, n):
    """A fifth censored; with a cure, follow-up stops once nearly all who will fail have."""
    return (Design(n, 0.401, "c") if "cured" in law.name else Design(n, 0.2)).sampler(law)


def power():
    sizes, rows = (50, 100, 200, 500), []
    for law, pattern in (
        (weibull(1.5), "rises"),
        (weibull(2), "rises"),
        (weibull(0.5), "falls"),
        (BATHTUB, "bathtub"),
        (laws.cured(0.4), "hump"),
        (LOGNORMAL, "hump"),
    ):
        trials = {n: partial(_pattern_is, (pattern,), _sampler(law, n)) for n in sizes}
        rows.append(
            [
                law.name,
                pattern,
                *(
                    percent(repeat(f"power {law.name} {n}", trial, 1000))
                    for n, trial in trials.items()
                ),
            ]
        )
    publish(PAGE, "trend power", ["True law", "Pattern", *(f"n = {n}" for n in sizes)], rows)


def _turn(sampler, pattern, truth, rng):
    trends = sb.hazard_trends(sampler(rng))
    low, high = trends.turn_interval if trends.pattern == pattern else (np.nan, np.nan)
    return trends.pattern == pattern, low <= truth <= high, high - low


def turns():
    rows = []
    for law, pattern in ((BATHTUB, "bathtub"), (laws.cured(0.4), "hump"), (LOGNORMAL, "hump")):
        times = np.linspace(0.05, 2, 2000)
        truth = times[(np.argmax if pattern == "hump" else np.argmin)(law.hazard(times))]
        for n in (200, 500):
            found, covers, width = repeat(
                f"turns {law.name} {n}", partial(_turn, _sampler(law, n), pattern, truth), RUNS
            ).T
            rows.append(
                [
                    law.name,
                    n,
                    f"{truth:.2f}",
                    percent(found),
                    percent(covers[found > 0]),
                    f"{np.nanmedian(width):.2f}",
                ]
            )
    publish(
        PAGE,
        "turns",
        ["True law", "n", "True turn", "Found", "Covered, if found", "Median width"],
        rows,
    )


def _rejects(sampler, shape, rng):
    options = {"n_resamples": 39, "stop_after": 2, "rng": rng, "n_jobs": 1, "settled_above": 0.05}
    found, _ = membership_p_values(Observed.of(sampler(rng)), [(shape, "ks")], **options)
    return found[shape, "ks"].p_value <= 0.05


def turning_classes():
    designs, rows = [Design(30), Design(200), Design(200, 0.25, "r"), Design(100, 0.25, "e")], []
    for shape, truth, law in (
        ("bathtub", "on its edge", EXPONENTIAL),
        ("bathtub", "inside", BATHTUB),
        ("bathtub", "inside", laws.JUMP),
        ("bathtub", "outside", laws.log_logistic(3)),
        ("hump", "on its edge", EXPONENTIAL),
        ("hump", "inside", LOGNORMAL),
        ("hump", "inside", laws.JUMP),
        ("hump", "outside", BATHTUB),
    ):
        runs = 500 if truth == "outside" else RUNS
        trials = {design: partial(_rejects, design.sampler(law), shape) for design in designs}
        rows.append(
            [
                shape,
                law.name,
                truth,
                *(
                    percent(repeat(f"{shape} {law.name} {design}", trial, runs))
                    for design, trial in trials.items()
                ),
            ]
        )
    publish(PAGE, "turning classes", ["Class", "True law", "Which lies", *designs], rows)


def _round_numbers(life, rng):
    return np.where(
        rng.random(len(life)) < 0.5, np.maximum(np.rint(life / 4) * 4, 1), np.ceil(life)
    )


def _visits(life, rng):
    return np.ceil(life / 8) * 8 + rng.integers(-1, 2, len(life))


def _uneven_visits(life, rng):
    visits = np.array([1, 3, 6, 12, 18, 24, 36, 48, 72, 1000])
    return visits[visits.searchsorted(life)]


def _heaped(record, n, rng):
    time = record(rng.exponential(24, n), rng)
    pattern = sb.hazard_trends(np.minimum(time, 72), time <= 72).pattern
    return pattern != "unclear", pattern in TURNS


def heaping():
    rows = [
        [
            name,
            *(
                percent(column)
                for n in (100, 1000)
                for column in repeat(f"{name} {n}", partial(_heaped, record, n), 500).T
            ),
        ]
        for name, record in (
            ("Half rounded to the nearest 4", _round_numbers),
            ("Found at visits every 8, give or take 1", _visits),
            ("Found at visits 1, 3, 6, 12, 18, 24, 36, 48, 72", _uneven_visits),
        )
    ]
    header = [
        "Times are",
        *(f"{what}, n = {n:,}" for n in (100, 1000) for what in ("Any trend", "A turn")),
    ]
    publish(PAGE, "heaping", header, rows)


def _opening(sampler, rng):
    result = sb.assess(sampler(rng))
    return result.pattern in ("rises", "falls"), ", and may " in result.verdict.split(". ")[0]


def hints():
    rows = []
    for law, shape in SMOOTH_LAWS[1:]:
        trial = partial(_opening, Design(100, 0.2).sampler(law))
        one_way, hinted = repeat(f"hints {law.name}", trial, 200).T
        rows.append([law.name, shape, percent(one_way), percent(hinted[one_way > 0])])
    publish(
        PAGE, "hints", ["True law", "Shape", "One way is shown", "Of those, a turn is hinted"], rows
    )


if __name__ == "__main__":
    main(__doc__, [heaping, power, turns, false_claims, turning_classes, hints])
