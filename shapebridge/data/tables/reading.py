"""How the rows were read, which every result says back."""

from typing import Any, NamedTuple

from shapebridge.messages import Message, Prose, counted, listed, rounded

_MOST_LISTED = 12  # labels


class LeftOut(NamedTuple):
    """Why some rows are not used, how many, and the weight of the failures among them if that is known."""

    reason: str
    rows: int
    failures: float | None


class Label(NamedTuple):
    """A label of the event or cause, the weight of the rows in use that have it, and its meaning."""

    label: str
    weight: float
    is_failure: bool
    meaning: str = ""  # in words, if it is more than failed or censored


class Reading(NamedTuple):
    """`rows` is how many were given, or None if they came as counts. The times are in `unit`."""

    rows: int | None
    left_out: tuple[LeftOut, ...]
    units: float
    labels: tuple[Label, ...]
    unit: str | None

    @property
    def text(self) -> Prose:
        """In a line or two."""
        parts = [
            Message("{n} {meaning}" + (" ({label})" if x.label else ""), n=_count(x.weight), label=x.label,
                    meaning=x.meaning or Message("{#failed}" if x.is_failure else "censored"))
            for x in self.labels[:_MOST_LISTED]
        ]  # fmt: skip
        if more := len(self.labels[_MOST_LISTED:]):
            parts.append(Message("and {more} more labels", more=more))
        used = Message(
            "{units}{unit}: {labels}.",
            units=counted(_count(self.units), "unit"),
            unit=f", with times in {self.unit}" if self.unit else "",
            labels=listed(parts),
        )
        if self.rows is None and not self.left_out:
            return Prose(Message("Read counts of {used}", used=used))
        gone = [
            Message("{rows:,} {why}" + (" ({failures})" if x.failures else ""), rows=x.rows, why=x.reason,
                    failures=counted(_count(x.failures or 0), "failure"))
            for x in self.left_out
        ]  # fmt: skip
        rows = {None: "counts", 1: "1 row"}.get(self.rows) or f"{self.rows:,} rows"
        first = Message("Read {rows}, and left out {gone}.", rows=rows, gone=listed(gone) or "none")
        return Prose(first, Message("Used {used}", used=used))

    def record(self) -> dict[str, Any]:
        """For JSON."""
        labels = [
            {
                "label": x.label,
                "count": x.weight,
                "meaning": "failure" if x.is_failure else "censored",
            }
            for x in self.labels
        ]
        return {
            **self._asdict(),
            "left_out": [x._asdict() for x in self.left_out],
            "labels": labels,
        }


def _count(weight: float) -> str:
    return rounded(weight, 9)
