"""What the data show of each term. None of it rests on a shape that the user has named."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc, ndtr

from shapebridge._base import Array, running_sum
from shapebridge.data.tables.risk import RiskTable
from shapebridge.regression.design import Design
from shapebridge.regression.effects import Effects, Quadratic
from shapebridge.regression.partial import gram
from shapebridge.regression.terms import Straight
from shapebridge.trends.scan import Scan

_LEAST_EXPECTED = 5.0  # failures, in each part of a covariate's range that is compared
_CHARGE = 0.5  # in standard errors, on any stretch but the whole range
_DRAWS = 3999


def _masses(columns: Array, weights: Array) -> Array:
    """The weight under each B-spline, of which the columns are the sums from the right."""
    return -np.diff([weights.sum(), *columns @ weights, 0.0])


def _parts(mass: Array) -> Array:
    """Join neighbouring B-splines until each part has enough failures for a normal law."""
    least, first, so_far = min(_LEAST_EXPECTED, mass.sum() / 4), [0], running_sum(mass)
    for at in range(1, len(mass)):
        if min(so_far[at] - so_far[first[-1]], so_far[-1] - so_far[at]) >= least:
            first.append(at)
    return np.array(
        first if len(first) > 1 else [0, 1 + np.abs(so_far[1:-1] - so_far[-1] / 2).argmin()]
    )


def scan_of_steps(effects: Effects, at: int, alpha: float, rng: np.random.Generator) -> Scan:
    """The evidence that an effect rises, or falls, in each stretch of its covariate's range.

    It compares the effect's means under the B-splines. If an effect never falls, nor do those,
    even where it jumps and no spline can follow it.
    """
    part, expected = effects.parts[at], effects.peak.partial.expected
    columns = effects.peak.columns[part]
    products = np.vstack((columns @ expected, gram(columns, expected), np.zeros(len(columns))))
    # A stretch that is spared has few failures to expect, and must count for those that it would have had.
    logs = -effects.peak.x[part] @ columns
    without = expected * np.exp(logs - logs.max())
    fitted, without = (
        _masses(columns, x) for x in (expected, without * expected.sum() / without.sum())
    )
    joined = _parts(np.maximum(fitted, without))
    mass, totals, fitted = (
        np.add.reduceat(x, joined)
        for x in (np.maximum(fitted, without), -np.diff(products, axis=0), fitted)
    )
    totals *= (mass / np.maximum(fitted, 1e-300))[:, None]
    first, last = np.triu_indices(len(mass), 1)
    places = np.arange(len(mass))
    inside, rank = (first[:, None] <= places) & (places <= last[:, None]), mass.cumsum() - mass / 2
    middle = inside @ (mass * rank) / (inside @ mass)
    information, pull = effects.of_term(at)
    sizes, axes = np.linalg.eigh(information)
    root = axes / np.sqrt(np.abs(sizes) + 1e-8 * sizes.max())  # some steps may have no data
    contrasts = (inside * (rank - middle[:, None])) @ totals @ root
    contrasts /= np.linalg.norm(contrasts, axis=1)[:, None]
    z, charges = contrasts @ (pull @ root), np.where(inside.all(axis=1), 0.0, _CHARGE)
    scores = np.array([z, -z]) - charges
    null = np.abs(contrasts @ rng.standard_normal((len(pull), _DRAWS))) - charges[:, None]
    simulated = 1 - np.sort(null.max(axis=0)).searchsorted(scores) / (_DRAWS + 1)
    bound = 2 * ndtr(-scores[..., None] - charges).sum(axis=-1)  # Bonferroni's, for the far tail
    return Scan(
        first,
        last,
        first,
        last,
        bound.clip(max=1) if len(z) == 1 else np.minimum(simulated, bound),
        alpha,
    )


def p_of_zero(form: Quadratic, tested: Sequence[int], others: Sequence[int] = ()) -> float:
    """That some coefficients are 0, with the `others` free and any more left out. NaN if they add nothing."""
    used = [*tested, *others]
    spread = np.sqrt(np.abs(form.information.diagonal()[used])) + 1e-150
    information = form.information[np.ix_(used, used)] / np.outer(spread, spread)
    pull, own, rest = form.pull[used] / spread, slice(len(tested)), slice(len(tested), None)
    slopes = information[own, rest] @ np.linalg.pinv(information[rest, rest], 1e-10, hermitian=True)
    sizes, axes = np.linalg.eigh(information[own, own] - slopes @ information[rest, own])
    scores, known = (pull[own] - slopes @ pull[rest]) @ axes, sizes > 1e-7
    return (
        float(chdtrc(known.sum(), scores[known] ** 2 @ (1 / sizes[known])))
        if known.any()
        else np.nan
    )


def _owned(blocks: Sequence[Array], start: int = 0) -> list[range]:
    ends = np.cumsum([start, *map(len, blocks)]).tolist()
    return list(map(range, ends[:-1], ends[1:]))


def _fitted(effects: Effects) -> list[Array]:
    """Each term's columns; for a penalised one, just its fitted effect."""
    peak = effects.peak
    return [
        peak.x[None, part] @ peak.columns[part] if at in effects.chances else peak.columns[part]
        for at, part in enumerate(effects.parts)
    ]


def p_of_lines(design: Design, effects: Effects) -> list[float]:
    """For each term, against a straight line; NaN for a factor, or where there are only two values."""
    peak, fitted = effects.peak, _fitted(effects)
    bends = [term.bends(x) for term, x in zip(design.terms, design.values, strict=True)]
    lines = [
        Straight(design.terms[at].covariate).columns(design.values[at]) for at in effects.chances
    ]
    columns = np.vstack([*fitted, *lines, *bends])
    owned = _owned([*fitted, *lines, *bends])
    of_fits, of_bends = owned[: len(fitted)], owned[-len(bends) :]
    now = np.concatenate(
        [[1.0] if at in effects.chances else peak.x[x] for at, x in enumerate(effects.parts)]
    )
    (information,) = peak.partial.information(columns)
    form = Quadratic(information, peak.partial.score(columns) + information[:, : len(now)] @ now)
    return [
        p_of_zero(
            form,
            own,
            [
                x
                for x in range(of_bends[0].start)
                if at not in effects.chances or x not in of_fits[at]
            ],
        )
        for at, own in enumerate(of_bends)
    ]


def _share_failed(pooled: RiskTable, times: Array) -> Array:
    """Just before each time, by Kaplan-Meier."""
    lost = np.divide(
        pooled.observed, pooled.at_risk, np.zeros(len(pooled.time)), where=pooled.observed > 0
    )
    return 1 - np.append(1.0, (1 - lost).cumprod())[pooled.time.searchsorted(times)]


def p_of_constancy(design: Design, effects: Effects) -> list[float]:
    """For each term, against an effect that is the same at all times (Grambsch and Therneau, 1994)."""
    partial, fitted, sets = effects.peak.partial, _fitted(effects), design.sets
    columns, scale = np.vstack(fitted), _share_failed(design.pooled, sets.time)
    scale -= scale @ sets.deaths / sets.deaths.sum()
    plain, once, twice = partial.information(columns, scale, scale**2)
    pull = np.append(partial.score(columns), partial.score(columns, scale))
    form = Quadratic(np.block([[plain, once], [once, twice]]), pull)
    return [p_of_zero(form, own, range(len(columns))) for own in _owned(fitted, len(columns))]


def p_of_contrast(effects: Effects, contrast: Array) -> float:
    """Wald's test that one sum of coefficients is 0."""
    size, variance = effects.coefficients @ contrast, contrast.T @ effects.covariance @ contrast
    return float(chdtrc(1, (size**2 / variance).item()))
