"""Sentences that each language, and each audience, puts in its own terms.

Only a template's slots are filled, so a user's own text is never altered, and finished text is
never read again. A sentence with no slot can be a plain string.
"""

import ast
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from string import Formatter
from typing import Any, Literal, NamedTuple

from shapebridge.audiences import AUDIENCES, OF_ONE_CAUSE, Audience

Language = Literal["python", "r", "command"]

_SPANS_OF_TIME = ("seconds", "minutes", "hours", "days", "weeks", "months", "years")
_MULTIPLES = {"hundred": "100", "thousand": "1,000"}
_ARGUMENTS: dict[Language, dict[str, str]] = {
    "python": {},
    "r": {"durations": "time", "event_observed": "status", "start_time": "start.time"},
    "command": {"durations": "the time column", "event_observed": "the event column"},
}


class Terms(NamedTuple):
    """A field that is said differently in each language."""

    python: str
    r: str
    command: str


def fitter_terms(fitter: str, shape: str) -> Terms:
    """A fitter's class, which R and the command know only by its shape."""
    return Terms(fitter, f'shape "{shape}"', f"--shape {shape}")


class Message(str):
    """A sentence as Python says it, which keeps the fields from which to word it for others.

    In `template` and `remedy`, `{name}` is a field, and `{name!r}` is the same written as a value
    of the language. `{@horizon}` is an argument's name, and `{@method='npmle'}` one with a value.
    `{#units}` is a word of the audience's, and `{#Units}` the same with a capital. A field may
    itself be a `Message`, `Prose` or `Terms`. The remedy is for the analyst alone.
    """

    template: str
    remedy: str
    fields: dict[str, Any]

    def __new__(cls, template: str, remedy: str = "", **fields: Any) -> "Message":
        """Word the message for Python."""
        message = super().__new__(cls, _Filler(PLAIN).of(template, remedy, fields))
        message.template, message.remedy, message.fields = template, remedy, fields
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str, str], dict[str, Any]]:
        return (self.template, self.remedy), self.fields


class Prose(str):
    """Several sentences, which stay apart as its `parts`. Empty ones are left out."""

    parts: tuple[str, ...]

    def __new__(cls, *texts: str) -> "Prose":
        """Join them for Python."""
        parts = [x for text in texts for x in getattr(text, "parts", [text]) if x]
        prose = super().__new__(cls, " ".join(parts))
        prose.parts = tuple(parts)
        return prose

    def __getnewargs__(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.parts

    def __deepcopy__(self, memo: Any) -> "Prose":
        return self  # pandas copies a frame's notes at every step

    def once_each(self) -> "Prose":
        """The same with nothing said twice."""
        return Prose(*dict.fromkeys(self.parts))


def advice(text: str) -> Message:
    """A sentence on using the library, which the reader of a page cannot act on."""
    return Message("", "{text}", text=text)


@dataclass(frozen=True)
class Voice:
    """For whom a text is: the analyst's language, the name of the audience, and whether its reader."""

    language: Language = "python"
    wording: str = "time"
    is_one_cause: bool = False
    is_for_reader: bool = False

    @property
    def audience(self) -> Audience:
        """What suits them."""
        return AUDIENCES[self.wording]

    def for_reader(self, text: str) -> str:
        """A text without what is for the analyst."""
        return replace(self, is_for_reader=True)(text)

    def word(self, slot: str) -> str:
        """Theirs for one of ours, with a capital if that has one."""
        words = {**self.audience.words, **(OF_ONE_CAUSE if self.is_one_cause else {})}
        if (theirs := words.get(slot[0].lower() + slot[1:])) is None:
            return words.get(slot, slot)
        return theirs[0].upper() + theirs[1:] if slot[0].isupper() else theirs

    def __call__(self, text: str) -> str:
        """A text in their terms, as a plain string."""
        if isinstance(text, Prose):
            return " ".join(filter(None, map(self, text.parts)))
        if not isinstance(text, Message):
            return text
        # After a colon, a remedy ends the same sentence.
        is_cut = self.is_for_reader and not text.template.endswith(":")
        return _Filler(self).of(text.template, "" if is_cut else text.remedy, text.fields)


PLAIN = Voice()


class RefusalError(ValueError):
    """Input that cannot be used, or a question that the data cannot answer.

    Code that reports such a thing and goes on catches this alone, so a bug is never taken for one.
    """


class UntestableError(RefusalError):
    """No test can be run on data of this kind or size, however much they might show."""


def refusal(template: str, remedy: str = "", **fields: Any) -> RefusalError:
    """The error to raise for input that cannot be used."""
    return RefusalError(Message(template, remedy, **fields))


def named(name: str) -> Message:
    """An argument's name, where it is not known until run time."""
    return Message("{@" + name + "}")


def setting(name: str, value: float) -> Message:
    """An argument with a number that is not known until run time."""
    return Message("{@" + name + "}{joint}{value!r}", joint=Terms("=", " = ", " "), value=value)


def listed(parts: Sequence[Any], joint: str = ", ") -> Message:
    """Several fields, one after another."""
    fields = {f"part{number}": part for number, part in enumerate(parts)}
    return Message(joint.join("{" + name + "}" for name in fields), **fields)


def of_group(key: Any, message: str) -> Message:
    """A message about one group."""
    return Message("Group {key!r}: {message}", key=key, message=message)


def message_of(error: BaseException) -> str:
    """An error's text, with its fields if it has any."""
    found = getattr(error, "message", error.args[0] if len(error.args) == 1 else None)
    return found if isinstance(found, Message | Prose) else str(error)


def plain_scalar(value: Any) -> Any:
    """Python's own number, Boolean or string in place of NumPy's; anything else as it is."""
    dtype = getattr(value, "dtype", None)
    is_scalar = getattr(value, "shape", None) == () and getattr(dtype, "kind", "O") in "biufU"
    return value.item() if is_scalar else value


def _literal(value: Any, language: Language) -> str:
    value = plain_scalar(value)
    if language == "python":
        return "NaN" if isinstance(value, float) and value != value else repr(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        items = [_literal(item, language) for item in value]
        return f"c({', '.join(items)})" if language == "r" else " ".join(items)
    if isinstance(value, float):
        return f"{value:.15g}".replace("nan", "NA").replace("inf", "Inf")
    if language == "r" and (value is None or isinstance(value, bool)):
        return "NULL" if value is None else str(value).upper()
    return f'"{value}"' if language == "r" and isinstance(value, str) else repr(value)


class _Filler(Formatter):
    def __init__(self, voice: Voice) -> None:
        self.voice, self.language = voice, voice.language

    def of(self, template: str, remedy: str, fields: dict[str, Any]) -> str:
        parts = (self.vformat(part, (), fields) for part in (template, remedy) if part)
        return " ".join(parts).rstrip()

    def get_field(self, field_name: str, args: Any, kwargs: Any) -> tuple[Any, str]:
        if field_name.startswith("#"):
            return self.voice.word(field_name[1:]), field_name
        if not field_name.startswith("@"):
            return kwargs[field_name], field_name
        name, _, setting = field_name[1:].partition("=")
        flag = "--" + name.replace("_", "-") if self.language == "command" else name
        name = _ARGUMENTS[self.language].get(name, flag)
        if not setting:
            return name, field_name
        value = ast.literal_eval(setting)
        if self.language == "command":
            plain = {None: f"no {name}", True: name, False: f"--no-{name[2:]}"}
            return plain.get(value, f"{name} {value}"), field_name
        equals = " = " if self.language == "r" else "="
        return name + equals + _literal(value, self.language), field_name

    def convert_field(self, value: Any, conversion: str | None) -> Any:
        if conversion == "r":
            return _literal(value, self.language)
        if isinstance(value, Terms):
            value = getattr(value, self.language)
        return self.voice(value) if isinstance(value, str) else value

    def format_field(self, value: Any, format_spec: str) -> str:
        return in_full(value) if format_spec == "g" else super().format_field(value, format_spec)


def in_full(value: float) -> str:
    """A number to six digits or to the unit, with an exponent only where it is vast or minute."""
    if not 1e-9 <= abs(value) < 1e15:
        return f"{value:g}"
    return rounded(value, 6, min(abs(value), 1e5)).replace(",", "")


def share(value: float, decimals: int = 0) -> str:
    """A number from 0 to 1, with more decimals if it would otherwise round to none or all."""
    while 0 < value < 1 and round(value, decimals) in (0, 1) and decimals < 12:
        decimals += 1
    return f"{value:.{decimals}f}"


def percent(value: float, decimals: int = 0) -> str:
    """The same as a percentage."""
    if 0 < value < 1:
        decimals = len(share(value, decimals + 2)) - len("0.00")
    return f"{value:.{decimals}%}"


class Clock(NamedTuple):
    """Writes times in the data's own terms."""

    unit: str | None
    origin: float
    end: float
    name: str = "time"

    @classmethod
    def of(cls, table: Any) -> "Clock":
        """The clock of a table."""
        return cls(table.unit, float(table.time[0]), float(table.time[-1]))

    @property
    def axis(self) -> str:
        """A label for an axis."""
        if self.name == "time" and self.unit and not self.unit.endswith(_SPANS_OF_TIME):
            return self.unit
        return f"{self.name} ({self.unit})" if self.unit and self.unit != self.name else self.name

    def number(
        self, value: float, digits: int = 2, rounding: Callable[[float], int] = round
    ) -> str:
        """With some significant digits, more if follow-up is short beside it, and never an exponent."""
        return rounded(value, digits, min(abs(value), self.end - self.origin), rounding)

    def at(self, value: float, digits: int = 2, rounding: Callable[[float], int] = round) -> str:
        """Such as "day 490", "3,000 km" or "time 2.5"."""
        text = self.number(value, digits, rounding)
        if self.unit in ("days", "weeks", "months", "years") and self.name != "age":
            return f"{self.unit[:-1]} {text}"
        return amount(text, self.unit) if self.unit else f"{self.name} {text}"

    def between(self, low: float, high: float, digits: int = 2) -> str:
        """An interval, rounded outward, though not past the data."""

        def limit(value: float, rounding: Callable[[float], int]) -> str:
            outward = float(self.number(value, digits, rounding).replace(",", ""))
            if self.origin <= outward <= self.end:
                return self.at(value, digits, rounding)
            return self.at(value, digits + 2)

        return f"between {limit(low, math.floor)} and {limit(high, math.ceil)}"


def rounded(
    value: float,
    digits: int = 3,
    scale: float | None = None,
    rounding: Callable[[float], int] = round,
) -> str:
    """A number to the place of some significant digit of `scale`, or of itself, with no exponent."""
    if not 1e-100 < abs(value) < 1e16:
        return f"{round(value, 100) + 0.0:g}"
    places = digits - 1 - math.floor(math.log10(scale or abs(value)))
    text = f"{rounding(round(value * 10.0**places, 6)) / 10.0**places:,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def p_value_text(p_value: float) -> str:
    """Such as "p = 0.012" or "p < 0.001"."""
    return "p < 0.001" if p_value < 0.001 else f"p = {rounded(p_value, 2)}"


def with_limits(value: float, lower: float, upper: float, whole: float = math.inf) -> list[str]:
    """An estimate and its limits, to as many digits as their spread supports; limits round outward.

    A number near `whole`, such as 100 for a percentage, gets the digits that tell it from that.
    """

    def text(number: float, rounding: Callable[[float], int]) -> str:
        number = round(number, 6) if 0 < abs(whole - number) < 1e-6 else number
        scales = [scale for scale in (upper - lower, abs(number), abs(whole - number)) if scale > 0]
        return rounded(number, 2, min(scales, default=None), rounding)

    return [text(value, round), text(lower, math.floor), text(upper, math.ceil)]


def singular(unit: str) -> str:
    """One of a unit of time, such as "day"; a symbol such as "ms" has no plural."""
    return unit.removesuffix("s") if len(unit) > 3 else unit


def amount(number: str, unit: str | None) -> str:
    """A number with any unit, such as "1 day", or "5 x 100 hours" in hundreds of hours."""
    multiple, _, rest = (unit or "").partition(" ")
    if rest and multiple in _MULTIPLES:
        return f"{number} \N{MULTIPLICATION SIGN} {_MULTIPLES[multiple]} {rest}"
    return f"{number} {singular(unit) if number == '1' else unit}" if unit else number


def counted(number: str, one: str) -> Message:
    """So many of one of the audience's words, such as "1 failure" or "2 units"."""
    return Message("{number} {#" + (one if number == "1" else f"{one}s") + "}", number=number)


def joined(names: Sequence[str], most: int = 4, kind: str = "groups") -> str:
    """Such as "a, b and c"; or if there are too many, how many."""
    if len(names) > most:
        return f"{len(names)} {kind}"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def name_of_cause(name: object) -> str:
    """A bare code would not read as a name."""
    return str(name) if len(str(name)) > 1 and any(map(str.isalpha, str(name))) else f"cause {name}"


def cause_in_prose(name: object) -> str:
    """A label of several words, such as "Dead: cancer", needs quotes within a sentence."""
    text = name_of_cause(name)
    return f'"{text}"' if text == name and re.search(r"[^\w-]", text) else text
