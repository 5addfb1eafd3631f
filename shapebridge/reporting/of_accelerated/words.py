"""An accelerated test in plain words."""

import numpy as np

from shapebridge._base import Array, muted
from shapebridge.accelerated.at_stress import AtStress
from shapebridge.accelerated.stresses import Stress
from shapebridge.messages import (
    Message,
    Prose,
    Terms,
    joined,
    p_value_text,
    percent,
    rounded,
    with_limits,
)
from shapebridge.model.model import Model
from shapebridge.reporting.of_accelerated.findings import Tested
from shapebridge.reporting.pages.brevity import brief
from shapebridge.reporting.pages.quoted import LimitTerms, quoted

_FEW = 10  # failures
_UNSEEN = 0.5  # a share failed, short of which a test says little of the median or the mean
LAW_NAMES = {"smooth": "Smooth", "weibull": "Weibull", "lognormal": "Lognormal"}


def ratio_text(ratio: float) -> str:
    """Such as "2.5 times" or "40% of"."""
    return f"{rounded(ratio, 2)} times" if ratio >= 1.05 else f"{percent(ratio)} of"


def doubts(found: Tested) -> list[str]:
    """What the data show to be wrong with the model."""
    checks, study, said = found.checks, found.study, list[str]()
    p_value, cell, ratio = checks.relation
    if p_value <= checks.level:
        text = "{#Life} does not follow the assumed relation to stress ({p})."
        if cell is not None and ratio < np.inf:
            text = "{#Life} at {cell} breaks the pattern: it is {ratio} what the other stresses give ({p})."
        elif cell is not None:
            text = "None {#failed} at {cell}, though the relation says that some should have ({p})."
        remedy = (
            "Another mode of {#failure} may act at some stresses. "
            "Keep the rows whose mode is that of use{how}."
        )
        said.append(
            Message(
                text,
                remedy,
                cell=cell and cell.name,
                how=Terms("", ", with `subset`", ", with --where"),
                ratio=ratio < np.inf and ratio_text(ratio),
                p=p_value_text(p_value),
            )
        )
    p_value, cell, ratio = checks.spread
    if p_value <= checks.level and cell is not None:
        text = (
            "The spread of {#life} at {cell} is {ratio} that elsewhere ({p}), "
            "as it could be if the mode of {#failure} changes."
        )
        said.append(Message(text, cell=cell.name, ratio=ratio_text(ratio), p=p_value_text(p_value)))
    if (p_value := study.p_of_law(study.asked.law)) <= study.alpha:
        text = "The data reject the {law} law ({p})."
        law = "Weibull" if study.asked.law == "weibull" else study.asked.law
        said.append(Message(text, "Use {@law='smooth'}.", law=law, p=p_value_text(p_value)))
    if study.failures < _FEW:
        said.append(
            Message(
                "With only {n} {#failures}, the limits are rough.", n=rounded(study.failures, 6)
            )
        )
    return said


def _on_checks(found: Tested) -> str:
    checks = found.checks
    if checks.relation.p_value <= checks.level:
        return ""
    if np.isnan(checks.relation.p_value):
        return Message(
            "The relation to stress is assumed: too few levels have {#failures} for it to be checked."
        )
    study = found.study
    pairs = zip(study.stresses, study.values[study.logs.failed].T, strict=True)
    if few := [str(x.name) for x, own in pairs if x.levels is None and len(set(own)) < 3]:
        return f"The relation to {joined(few)} is assumed: two levels cannot check it."
    return "The relation is not rejected between the stresses tested, and nothing can check it past them."


def how_far(found: Tested, values: Array) -> list[str]:
    """For each stress that lies outside those at which any failed."""
    study, said = found.study, list[str]()
    for stress, value, own in zip(
        study.stresses, values, study.values[study.logs.failed].T, strict=True
    ):
        if stress.levels is None and not own.min() <= value <= own.max():
            here, *ends = stress.columns(np.array([value, own.min(), own.max()]))[:, 0]
            text = (
                "The {#failures} were at {name} {low:g} to {high:g}, "
                "and {value:g} lies outside by {far} that range{scale}."
            )
            far = ratio_text(np.abs(here - ends).min() / np.ptp(ends))
            scale = "" if stress.relation == "exponential" else ", on the relation's scale"
            limits = {"low": own.min(), "high": own.max()}
            said.append(
                Message(text, name=stress.name, value=value, far=far, scale=scale, **limits)
            )
    return said


def model_at(found: Tested, values: Array, label: str | None = None) -> Model:
    """Life at one setting, with all that must be said of it."""
    sample = AtStress(found.study, values, found.study.asked.law)
    seen = 1 - sample.curve.survival(sample.data.time[-1:])[0]
    text = (
        "The test ran only until about {share} would have {#failed}, "
        "so later ages and the mean rest on the law alone."
    )
    short = Message(text, share=percent(seen)) if seen < _UNSEEN else ""
    return sample.model(
        label or found.name_of(values), Prose(*how_far(found, values), short, *doubts(found))
    )


def _on_effect(found: Tested, stress: Stress, level: str) -> list[str]:
    said: list[str] = []
    for term in stress.terms:
        estimate, lower, upper = found.summary.loc[term].iloc[:3]
        if stress.levels is not None:
            value, low, high = with_limits(*np.exp([estimate, lower, upper]))
            text = (
                "{#Life} with {this} is {value} times that with {first} ({level} {low} to {high})."
            )
            said.append(
                Message(
                    text,
                    this=stress.text(len(said) + 1),
                    first=stress.text(0),
                    value=value,
                    level=level,
                    low=low,
                    high=high,
                )
            )
            continue
        is_heat, (value, low, high) = (
            stress.relation.startswith("arrhenius"),
            with_limits(estimate, lower, upper),
        )
        text = (
            "{#Life} "
            + ("shortens" if (estimate > 0) == is_heat else "lengthens")
            + " as {name} rises:"
        )
        text = "Whether {name} matters is not settled:" if lower <= 0 <= upper else text
        number = (
            "the activation energy is {value} eV"
            if is_heat
            else "the exponent is {value}"
            if stress.relation == "power"
            else "its log changes by {value} for each 1 more"
        )
        said.append(
            Message(
                f"{text} {number} ({{level}} {{low}} to {{high}}).",
                name=stress.name,
                value=value,
                level=level,
                low=low,
                high=high,
            )
        )
    return said


def _lean(found: Tested) -> str:
    """If the mildest stress breaks the pattern, which way that points for a use that is no harsher."""
    (p_value, cell, ratio), study = found.checks.relation, found.study
    if not (p_value <= found.checks.level and cell is found.checks.cells[0] and ratio < np.inf):
        return ""
    assert cell is not None and found.use is not None
    in_use, there = (
        AtStress(study, x, study.asked.law).curve.quantile(np.array([0.5]))[0]
        for x in (found.use, study.values[cell.rows[0]])
    )
    return f": that may be too {'short' if ratio > 1 else 'long'}" if in_use >= there else ""


@muted()
def said_of(found: Tested) -> tuple[Prose, Prose]:
    """The verdict, whose first sentence is the headline; and what it has no room for."""
    level, wrong = f"{percent(1 - found.study.alpha)} limits", doubts(found)
    is_shown = found.summary["lower"] * found.summary["upper"] > 0
    stresses = sorted(found.study.stresses, key=lambda x: not is_shown[list(x.terms)].any())
    effects = [x for stress in stresses for x in _on_effect(found, stress, level)]
    lead, far = list[str](), list[str]()
    if found.use is not None:
        model, far = model_at(found, found.use), how_far(found, found.use)
        value, limits = quoted(model, (), LimitTerms(method="model"))[0].texts(model.unit)
        text = "At {use}, 10% will have {#failed} by {value} ({level} {limits})"
        is_unsafe = any(
            x.p_value <= found.checks.level for x in (found.checks.relation, found.checks.spread)
        )
        text += f", by a model that the data put in doubt{_lean(found)}." if is_unsafe else "."
        lead = [
            Message(
                text,
                use=model.label,
                value=value if model.unit else f"time {value}",
                level=level,
                limits=limits,
            )
        ]
    return brief(
        *lead,
        *effects,
        *wrong,
        *far,
        _on_checks(found),
        needed=(*wrong, *far, effects[0], _on_checks(found)),
    )
