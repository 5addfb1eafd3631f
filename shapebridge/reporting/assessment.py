"""One call that says which kind of ageing the data support."""

import os
import textwrap
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import pandas as pd

from shapebridge._base import Seed, caution, collected_cautions
from shapebridge.data.checks import check_alpha, check_jobs, check_rng
from shapebridge.data.sources import risk_table
from shapebridge.files.output import write_whole
from shapebridge.fitters.base import ShapeFitter
from shapebridge.fitters.by_name import fit
from shapebridge.inference.transition import TransitionPoint
from shapebridge.reporting import page, verdict
from shapebridge.reporting.evidence import Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False)
class Assessment:
    """The result of `assess`.

    Attributes
    ----------
    verdict : str
        A few sentences for a report.
    finding : str
        "wear-out", "improvement", "transition", "mixed", "near-constant" or "undetermined".
    summary : DataFrame
        One row to a test: `question`, `shape`, `p_value`, `adjusted_p_value` and `conclusion`.
        Large p-values are rough, as their simulations stop early.
    not_rejected : list of str
        The classes that are not rejected, which does not show that they hold.
    fit : ShapeFitter
        The recommended curve. Where no shape is known to help, it is `MeanResidualLifeFitter`,
        whose survival curve is Kaplan-Meier's.
    transition : TransitionPoint or None
        The transition, if one is significant.

    Examples
    --------
    >>> sb.assess(sb.datasets.load_aarset_devices()["time"], n_resamples=99, rng=0).finding
    'transition'
    """

    verdict: str
    finding: str
    summary: pd.DataFrame
    not_rejected: list[str]
    fit: ShapeFitter
    transition: TransitionPoint | None
    _cautions: list[str] = field(default_factory=list)
    _seed: int = 0

    def __repr__(self) -> str:
        table = self.summary.to_string(
            index=False, na_rep="", float_format=lambda p: f"{p:.4f}" if p >= 1e-4 else "<0.0001"
        )
        return f"{textwrap.fill(self.verdict, 92)}\n\n{table}"

    def plot(self) -> "Figure":
        """Draw the total time on test, and survival, hazard and mean residual life with bands.

        Examples
        --------
        >>> figure = sb.assess([3, 5, 6, 8, 9], n_resamples=99, rng=0).plot()
        """
        from matplotlib import pyplot

        return page.draw(section_of(self), pyplot.figure(**page.FIGURE))

    def to_html(
        self, path: str | os.PathLike[str] | None = None, title: str = "Ageing assessment"
    ) -> str:
        """Return the assessment as one self-contained HTML page, and write it to `path` if given.

        Examples
        --------
        >>> sb.assess([3, 5, 6, 8, 9], n_resamples=99, rng=0).to_html()[:15]
        '<!DOCTYPE html>'
        """
        text = page.render(title, {None: section_of(self)})
        if path is not None:
            write_whole(path, text.encode())
        return text


def section_of(result: Assessment) -> page.Section:
    """An assessment as the page takes it."""
    return page.Section(*(getattr(result, part.name) for part in fields(result)))


def assess(
    durations: Any,
    event_observed: Any = None,
    *,
    entry: Any = None,
    weights: Any = None,
    id: Any = None,
    start_time: Any = None,
    alpha: float = 0.05,
    n_resamples: int | None = None,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> Assessment:
    """Find which kind of ageing the data support, and recommend a curve.

    It tests for ageing in both directions, with Holm's adjustment; tests each class, rejecting
    with it those inside it; and looks for a transition each way.

    Parameters
    ----------
    durations, event_observed, entry, weights, id, start_time
        The data, as for `EventTable.from_lifetimes`. Weights must be whole numbers.
    alpha : float
        Level of the tests.
    n_resamples : int, optional
        Most draws for each test; by default 499 to 1,999. It is raised to what a test needs in
        order to be able to reject.
    rng, n_jobs
        As for `shape_test`.

    Returns
    -------
    Assessment

    Examples
    --------
    >>> result = sb.assess(sb.datasets.load_guinea_pigs()["time"], n_resamples=99, rng=0)
    >>> result.finding, "dfr" in result.not_rejected
    ('wear-out', False)
    """
    alpha, rng, n_jobs = check_alpha(alpha), check_rng(rng), check_jobs(n_jobs)
    with collected_cautions() as messages:
        table = risk_table(durations, event_observed, entry, weights, id, start_time)
        evidence = Evidence.gather(table, alpha, n_resamples, rng=rng, n_jobs=n_jobs)
    shape = verdict.recommended(evidence)
    for message in messages:
        caution(message)
    with collected_cautions():  # the verdict speaks of a late origin and of short follow-up
        label = "Kaplan-Meier" if shape == "none" else f"{shape.upper()} fit"
        curve = fit(table, shape=shape, alpha=alpha, label=label)
    return Assessment(
        verdict.verdict(evidence),
        verdict.finding(evidence),
        evidence.summary(),
        evidence.not_rejected,
        curve,
        evidence.transition,
        [str(message) for message in messages],
        int(rng.integers(2**32)),
    )
