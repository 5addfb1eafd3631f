"""What a comparison shows: its tables, its verdict and its figures."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from shapebridge._base import muted
from shapebridge.causes.fitted import NET
from shapebridge.curves.base import Curve
from shapebridge.data.rows.labels import name_of
from shapebridge.data.tables.reading import Reading
from shapebridge.drawing import canvas, report_figures
from shapebridge.drawing.comparison import draw_forest, draw_ratios
from shapebridge.fitters.groups import GroupFits, models_of
from shapebridge.groups.curves import difference_from_reference, fits_of
from shapebridge.groups.study import Study
from shapebridge.messages import PLAIN, Prose, RefusalError, Voice, percent
from shapebridge.regression.adjusted import Adjusted
from shapebridge.reporting.of_groups import words
from shapebridge.reporting.of_groups.words import Difference, Verdict
from shapebridge.reporting.of_regression.words import doubts_of_adjusting, doubts_of_fit
from shapebridge.reporting.pages.brevity import READER, brief
from shapebridge.samples import sample_of
from shapebridge.trends.scan import FALL, RISE

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def pairs_frame(keys: list[Any], rows: dict[tuple[int, int], Any]) -> pd.DataFrame:
    """From each pair's places, and its ratio, limits and p-value."""
    levels = [pd.Index([keys[pair[side]] for pair in rows], tupleize_cols=False) for side in (0, 1)]
    index = pd.MultiIndex.from_arrays(levels, names=["group", "against"])
    return pd.DataFrame(list(rows.values()), index, ["hazard_ratio", "lower", "upper", "p_value"])


@dataclass(frozen=True, eq=False)
class Compared:
    """A study, with what is made of it for a reader. It may be of one `cause`, with the others censored."""

    study: Study
    cause: str = ""

    def __reduce__(self) -> tuple[type, tuple[Study, str]]:
        return Compared, (self.study, self.cause)

    @property
    def reading(self) -> Reading:
        """How the rows of all the groups were read."""
        return self.study.arms.reading or self.study.arms.pooled.reading

    @cached_property
    def fits(self) -> GroupFits:
        """Each group's curve."""
        return fits_of(self.study, NET if self.cause else "")

    @cached_property
    def differences(self) -> dict[int, Difference]:
        """In the mean up to its horizon, for the groups that start where the reference does."""
        arms, found = self.study.arms, {}
        for place in (
            () if self.cause else arms.others
        ):  # one cause's mean life is not lived by anyone
            if arms.tables[place].time[0] == arms.tables[arms.reference].time[0]:
                until = self.study.mean_until(place)
                with muted(), suppress(RefusalError):  # a smooth fit needs failures
                    frame = difference_from_reference(self.study, self.fits, place, None, at=until)
                    estimate, lower, upper = frame.iloc[0]
                    found[place] = until, estimate, lower, upper
        return found

    @cached_property
    def doubts(self) -> list[str]:
        """Of any adjustment."""
        if not isinstance(self.study, Adjusted):
            return []
        return [*doubts_of_fit(self.study.of_ratios), *self._on_lines, *self.study.doubts]

    @cached_property
    def _on_lines(self) -> list[str]:
        return doubts_of_adjusting(self.study.of_ratios) if isinstance(self.study, Adjusted) else []

    @cached_property
    def verdict(self) -> Verdict:
        """What is said of it."""
        if self.cause:
            return words.on_cause(self.study, self.cause)
        said = words.verdict(self.study, self.differences, self.curves)
        return said._replace(notes=Prose(*self._on_lines, said.notes))

    @cached_property
    def _said(self) -> tuple[Prose, Prose]:
        lead, details, notes, needed, asked = self.verdict
        if len(self.study.pairs) > 1 and not self.cause:
            kept, rest = brief(lead, notes, needed=(notes,))
            return kept, Prose(rest, details)
        return brief(lead, details, notes, needed=(lead, *details.parts[:1], asked, notes, needed))

    @property
    def sentences(self) -> Prose:
        """As much of that as a verdict has room for."""
        return self._said[0]

    @property
    def rest(self) -> Prose:
        """The remainder."""
        return self._said[1]

    @property
    def curves(self) -> list[Curve]:
        """Those of the `fits`."""
        return [model.curve for model in models_of(self.fits).values()]

    @cached_property
    def all_pairs(self) -> pd.DataFrame:
        """Each group against each that comes before it."""
        study, rows = self.study, {}
        for first in range(len(study.arms.keys) - 1):
            for second, ratio in study.against(first).items():
                if second > first:
                    rows[second, first] = (*ratio, study.p_of_pair(first, second))
        return pairs_frame(study.arms.keys, rows)

    @cached_property
    def for_reader(self) -> "Compared":
        """The same; but of many groups, a small first one gives way to the largest as the reference.

        It does not if the table would then show a difference that the verdict's test has not.
        """
        arms, sizes = self.study.arms, np.array([x.units for x in self.study.arms.tables])
        if arms.is_reference_named or len(sizes) <= 2 or sizes[arms.reference] >= sizes.mean() / 3:
            return self
        study = replace(self.study, arms=replace(arms, reference=int(sizes.argmax())))
        try:
            study.require_overlap()
        except RefusalError:
            return self
        if self.study.p_value > study.alpha and any(x.differs for x in study.pairs.values()):
            return self
        return replace(self, study=study)

    def draw_forest(self, ax: "Axes") -> None:
        """Each group's ratio to the reference."""
        arms = self.study.arms
        ratios = {arms.names[place]: ratio for place, ratio in self.study.ratios.items()}
        draw_forest(ax, ratios, arms.names[arms.reference], percent(1 - self.study.alpha))

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row to each group but the reference."""
        arms = self.study.arms
        rows = [
            (*pair.ratio, pair.changes.pattern, pair.changes.p_value, pair.advantages.p_value)
            for pair in self.study.pairs.values()
        ]
        columns = ["hazard_ratio", "lower", "upper", "pattern", "p_constant", "p_value"]
        keys = pd.Index([arms.keys[place] for place in arms.others], tupleize_cols=False)
        frame = pd.DataFrame(rows, keys.rename("group"), columns)
        if crude := self.study.crude:
            frame[["crude_ratio", "crude_lower", "crude_upper"]] = list(crude.ratios.values())
        return frame

    @cached_property
    def stretches(self) -> pd.DataFrame:
        """Every claim about a stretch of time."""
        rows = []
        for place, pair in self.study.pairs.items():
            claims = [
                ({RISE: "worse", FALL: "better"}[x], *span) for x, *span in pair.advantages.claims()
            ]
            if pair.differs:
                claims += [
                    ({RISE: "rises", FALL: "falls"}[x], *span) for x, *span in pair.changes.claims()
                ]
            rows += [(self.study.arms.keys[place], *claim) for claim in claims]
        frame = pd.DataFrame(rows, columns=["group", "direction", "start", "stop"])
        return frame.astype({"start": float, "stop": float})

    @cached_property
    def ratio_pictures(self) -> dict[int, pd.DataFrame]:
        """Each smooth ratio that there is, for as long as both groups have some at risk."""
        study, pictures = self.study, {}
        for place in study.arms.others if study.sets is not None else ():
            with suppress(RefusalError):
                smooth = study.smooth_ratio(place)
                times = np.linspace(study.shared_span(place)[0], smooth.well_seen_until, 200)
                values = smooth.at(times, None, study.alpha)
                columns = dict(zip(("estimate", "lower", "upper"), values, strict=True))
                pictures[place] = pd.DataFrame({"time": times, **columns})
        return pictures

    def draw_curves(self, ax: "Axes", axis: str, voice: Voice = PLAIN) -> None:
        """Survival in each group, over the numbers at risk."""
        models, names = list(models_of(self.fits).values()), self.study.arms.names
        crude = self.study.crude and [self.study.crude.model(x) for x in range(len(names))]
        counted = list(map(sample_of, self.study.arms.tables))
        report_figures.survival(
            ax, models, axis, names, voice=voice, crude=crude or (), counted=counted
        )
        if self.cause:
            ax.set_ylabel(canvas.plain(f"net survival: as if\n{self.cause} were the only cause"))

    def draw_ratios(self, ax: "Axes", axis: str) -> None:
        """The ratios over time, on the same axis of time as the curves."""
        arms, colours = self.study.arms, report_figures.palette(len(self.fits))
        curves = {
            arms.names[place]: (frame, self.study.ratios[place].estimate, colours[place])
            for place, frame in self.ratio_pictures.items()
        }
        draw_ratios(ax, curves, arms.names[arms.reference], percent(1 - self.study.alpha))
        span = arms.clock.end - arms.clock.origin
        ax.set_xlim(arms.clock.origin - 0.05 * span, arms.clock.end + 0.05 * span)
        report_figures.finish(ax, axis)

    def record(self) -> dict[str, Any]:
        """All of it, for JSON."""
        arms, rows = self.study.arms, self.summary.reset_index().to_dict("records")
        for row, place in zip(rows, arms.others, strict=True):
            found = self.differences.get(place)
            names = ("at", "estimate", "lower", "upper")
            row["group"] = name_of(row["group"])
            row["restricted_mean_difference"] = found and dict(zip(names, found, strict=True))
        stretches = self.stretches.assign(group=[name_of(key) for key in self.stretches["group"]])
        return {
            "verdict": READER(self.sentences),
            "adjusted_for": self.study.allowed_for or None,
            "reference": name_of(arms.keys[arms.reference]),
            "p_value": self.study.p_value,
            "log_rank_p": self.study.log_rank_p,
            "summary": rows,
            "stretches": stretches.to_dict("records"),
        }
