"""What a test returns."""

import html
import textwrap
from typing import Any

from lifelines.statistics import StatisticalResult

from shapebridge.data.tables.risk import RiskTable
from shapebridge.samples import sample_of
from shapebridge.simulation.matched_null import Observed


class HypothesisResult(StatisticalResult):  # type: ignore[misc]
    """The result of one of our tests: a lifelines `StatisticalResult`.

    Attributes
    ----------
    p_value, test_statistic : float
    test_name, null_hypothesis, alternative : str
        What was tested, and against what.
    method : str
        How the p-value was got.
    n_resamples : int
        Draws behind the p-value; 0 if it comes from a formula.
    reading : str
        How the rows were read.

    Examples
    --------
    >>> result = sb.exponentiality_test(sb.datasets.load_guinea_pigs()["time"], rng=0)
    >>> result.p_value < 0.001
    True
    """

    p_value: float
    test_statistic: float
    n_resamples: int
    reading: str = ""  # none was stored before 0.4.0

    def to_ascii(self, decimals: int = 4, **kwargs: Any) -> str:
        """The result as plain text."""
        rows = (
            textwrap.fill(text, 92, initial_indent=f"  {name:<13}", subsequent_indent=" " * 15)
            for name, text in self._rows(decimals, kwargs)
        )
        return "\n".join((self.test_name, *rows))

    def to_html(self, decimals: int = 4, **kwargs: Any) -> str:
        """The result as an HTML table."""
        rows = "".join(
            f"<tr><th>{html.escape(name)}</th><td>{html.escape(text)}</td></tr>"
            for name, text in self._rows(decimals, kwargs)
        )
        return f"<table><caption>{html.escape(self.test_name)}</caption>{rows}</table>"

    def _rows(self, decimals: int, extra: dict[str, Any]) -> list[tuple[str, str]]:
        return [
            ("Null", self.null_hypothesis),
            ("Alternative", self.alternative),
            ("Statistic", f"{self.test_statistic:.{decimals}f}"),
            ("P-value", f"{self.p_value:.{max(decimals, 1)}g}"),
            ("Method", self.method),
            (
                "Reading",
                "A small p-value is evidence against the null. A large one does not show it.",
            ),
            *([("Data", self.reading)] if self.reading else []),
            *((name, str(value)) for name, value in extra.items()),
        ]


def note_on_adjustment(sample: Observed, value: float, damped: bool = False) -> str:
    """Say which value of the statistic the p-value is for, if not the recorded one."""
    changes = ["tied failures spread out"] if sample.untied is not sample.snapped else []
    changes += ["gaps damped where few are under observation"] if damped else []
    return f"; with {' and '.join(changes)}, the statistic is {value:.4f}" if changes else ""


def reading_of_test(table: RiskTable) -> str:
    """How a test's rows were read. A failure at the origin says nothing of how the risk changes."""
    count = table.observed[0]
    note = f" The test leaves out the {count:g} at the origin itself." if count else ""
    return f"{sample_of(table).reading.text}{note}"
