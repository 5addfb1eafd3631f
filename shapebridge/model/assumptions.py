"""What an answer assumes, in words."""

from shapebridge.messages import Message, percent
from shapebridge.model.background import Population
from shapebridge.model.model import Model
from shapebridge.model.question import Question
from shapebridge.model.tails import doubt_of_tail, how_far, tail_name

LAW_ASSUMED = "the law of life, and its relation to stress"


def past_the_data(ask: Question) -> list[str]:
    """For an answer that reaches past the last time."""
    if ask.population is not None:
        return _with_population(ask, ask.population)
    end, notes = ask.model.clock.at(ask.model.curve.end, 4), []
    if ask.tail is not None:
        whose = "the estimate and limits rest" if ask.trusts_tail else "the estimate rests"
        notes.append(
            f"Past {end} {whose} on a {tail_name(ask.tail)} tail: a scenario, which the data "
            "cannot check."
        )
        notes.append(doubt_of_tail(ask.model, ask.tail))
        notes.append("" if ask.of == "quantile" else how_far(ask.model.clock, ask.times.max()))
    if not ask.trusts_tail:
        allowed = "that shape" if ask.model.is_shaped_throughout else "any curve"
        notes.append(f"Past {end} the limits are what {allowed} allows, so a side may be open.")
    return notes


def assumed(model: Model, method: str) -> str:
    """What limits of this kind take for granted."""
    if method == "pointwise":
        return "no shape, but a large sample"
    if model.sample.is_whole:
        return LAW_ASSUMED
    if model.shape is None:
        return "a smooth hazard" if method == "model" else "no shape"
    text = "a smooth hazard, and {shape}" if method == "model" else "only {shape}"
    return Message(text, shape=model.assumption)


def within_the_data(ask: Question) -> list[str]:
    """For every answer."""
    model = ask.model
    side = "" if ask.side == "both" else f"{ask.side} "
    level = f"{percent(1 - ask.alpha)} {side}limits"
    kind = "Kaplan-Meier's pointwise ones" if ask.method == "pointwise" else f"{ask.method} limits"
    what = assumed(model, ask.method)
    notes: list[str] = [
        Message("The {level} assume {what} ({kind}).", level=level, what=what, kind=kind)
    ]
    if model.basis == "contradicted":
        notes.append("The data contradict that shape.")
    notes.append(model.caveat)
    if model.name == "none":
        notes.append(model.sample.terms.curve_note)
    if model.curve.origin > 0:
        notes.append(f"All is conditional on reaching {model.clock.at(model.curve.origin, 4)}.")
    return notes


def _with_population(ask: Question, population: Population) -> list[str]:
    model, end, notes = ask.model, ask.model.clock.at(ask.model.curve.end, 4), []
    if ask.tail is not None:
        whose = "the estimate and limits take" if ask.trusts_tail else "the estimate takes"
        excess = "" if ask.tail == "cured" else ", plus the excess that the fit has then"
        notes.append(
            f"Past {end} {whose} the population's death rates{excess}: a scenario, which the data "
            "cannot check."
        )
    if not ask.trusts_tail:
        falls = (
            model.is_shaped_throughout
            and model.shape is not None
            and (model.pattern in ("falls", "hump") or model.shape.lies_in("dfra"))
        )
        notes.append(
            f"Past {end} the limits assume that these patients do no better than the population."
        )
        notes.append(
            "There they take the shape to mean that the excess over its rates does not rise."
            if falls
            else "Nothing is assumed of how much worse they may do."
        )
    return notes + doubts_of_population(model, population)


def doubts_of_population(model: Model, population: Population) -> list[str]:
    """Why a background may not suit these data."""
    doubts = []
    if not model.sample.failures or model.smooth_curve.rates[-1] < population.rate_at_end:
        doubts.append(
            "When the data end, the fitted risk is below the population's. These patients may be "
            "healthier than it, and may then live longer than the estimate and the upper limit say."
        )
    # A later origin may have left some of the curve's own patients out.
    if population.patients > max(1.1 * model.sample.units, 1) and not model.curve.origin:
        doubts.append(
            f"The background is of {population.patients:,.0f} patients, and this curve of "
            f"{model.sample.units:,.0f}. That suits a group that was drawn at random. Any other may "
            "differ in age or sex, and needs a background of its own."
        )
    if population.outliving_table > 0.25:
        doubts.append(
            f"{percent(population.outliving_table)} are expected to outlive the background's last "
            "age, past which its last rate is kept. That overstates how long they live."
        )
    return doubts
