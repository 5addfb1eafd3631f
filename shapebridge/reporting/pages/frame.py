"""What every page has around its content."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from shapebridge import __version__
from shapebridge.data.tables.reading import Reading
from shapebridge.groups.horizon import late_time
from shapebridge.messages import Message, Voice
from shapebridge.model.background import in_years
from shapebridge.model.model import Model
from shapebridge.reporting.pages.quoted import (
    Quoted,
    assumptions,
    quoted_survival,
)
from shapebridge.reporting.pages.request import Request


class Frame(NamedTuple):
    """What every page has, whatever its result."""

    title: str | None
    made_by: str
    seed: int | None
    voice: Voice
    reading: Reading
    notes: Sequence[str] = ()
    axis: str | None = None
    of_file: Sequence[
        str
    ] = ()  # those of the `notes` that the parser gave, which are for the analyst

    def filled(self, template: str, usual_title: str, **content: Any) -> str:
        """The page from one of the templates, which words each message as it writes it out."""
        from jinja2 import Environment, PackageLoader, StrictUndefined

        loader = PackageLoader("shapebridge.reporting", "")
        environment = Environment(
            loader=loader,
            autoescape=True,
            keep_trailing_newline=True,
            undefined=StrictUndefined,
            finalize=lambda value: self.voice(value) if isinstance(value, str) else value,
        )
        environment.filters["for_reader"] = self.voice.for_reader
        environment.filters["in_full"] = self.voice
        environment.globals |= {"word": self.voice.word, "audience": self.voice.audience}
        return environment.get_template(template).render(
            title=self.title or Message(usual_title),
            made_by=self.made_by,
            seed=self.seed,
            notes=[x for x in self.notes if x not in self.of_file],
            all_notes=self.notes,
            reading=self.reading.text,
            version=__version__,
            box_note="" if self.voice.is_one_cause else self.voice.audience.note,
            **content,
        )


def number_row(model: Model, number: Quoted) -> dict[str, str]:
    """One number in words. Kaplan-Meier's stands beside a median, and beside another if it differs."""
    aside, number = number.scenario and number.scenario.assumes, number.scenario or number
    value, limits = number.texts(model.unit)
    beside = ""
    if not model.is_unconstrained and not math.isnan(number.unconstrained):
        plain = number.unconstrained if number.unconstrained < math.inf else math.nan
        text = number._replace(estimate=plain).texts(model.unit)[0]
        if text != value or (number.of, number.at) == ("quantile", 0.5):
            beside = f"{model.sample.terms.curve}: {text}"
    if number.of == "mean" and (years := in_years(number.estimate, model.unit)):
        value += f", or {years}"
    note = "by the assumed tail" if number.by_tail else ""
    row = {"name": number.title, "value": value, "limits": limits, "beside": beside, "note": note}
    return row | {"level": number.level(model.alpha), "aside": aside or ""}


def asked_for(numbers: Sequence[Quoted], request: Request) -> list[Quoted]:
    """Survival at the times that were named, and any lifetime mean."""
    is_asked = {"survival": bool(request.at), "mean": request.wants_mean}
    return [x for x in numbers if is_asked.get(x.of)]


def number_rows(
    model: Model, numbers: Sequence[Quoted], request: Request, only_asked: bool = False
) -> dict[str, Any]:
    """The quoted numbers as a page shows them. Those that were asked for go in its box.

    If none was, the box gets the median. If that is past the data, it gets survival at a late time,
    and B10 if that is not.
    """
    b10, median = ([x] if x.estimate <= model.curve.end else [] for x in numbers[:2])
    boxed = asked_for(numbers, request) or ([] if only_asked else median)
    if not (boxed or only_asked):
        boxed = [
            quoted_survival(model, late_time(model.sample.outline), request.terms(model)),
            *b10,
        ]
    return {
        "rows": [number_row(model, x) for x in numbers if x not in boxed],
        "boxed": [number_row(model, x) for x in boxed],
        "origin": model.curve.origin > 0 and model.clock.at(model.curve.origin, 4),
        "limits": numbers[0].level(model.alpha),
        "assumes": assumptions(numbers),
    }
