"""Put the evidence into words, and choose the curve to recommend."""

from shapebridge.data.cautions import coarse_row
from shapebridge.inference.exponentiality import AGEING, IMPROVING
from shapebridge.inference.transform import follow_up_is_short
from shapebridge.messages import percent
from shapebridge.reporting.evidence import CLASSES, Evidence
from shapebridge.shapes import SHAPES

# Estimators that beat Kaplan-Meier in the simulations of docs/choosing.md when ageing goes that
# way, in order of preference.
_HELPFUL = {"wear-out": ("dmrl", "ior"), "improvement": ("dfr", "imrl")}
_NEARLY_CONSTANT = (0.8, 1.25)  # Weibull shapes
_FEW_FAILURES = 30


def finding(evidence: Evidence) -> str:
    """The one-word outcome."""
    if evidence.transition is not None:
        return "transition"
    wears, improves = (evidence.strongest(side) <= evidence.alpha for side in (AGEING, IMPROVING))
    if (wears and improves) or any(turn.significant for turn in evidence.transitions):
        return "mixed"
    if wears or improves:
        if not set(AGEING if wears else IMPROVING) & set(evidence.not_rejected):
            return "mixed"  # the trend is one way on the whole, but the other way at some ages
        return "wear-out" if wears else "improvement"
    low, high = evidence.weibull_shapes
    narrow = _NEARLY_CONSTANT[0] <= low and high <= _NEARLY_CONSTANT[1]
    return "near-constant" if narrow and not _against_constant(evidence) else "undetermined"


def _against_constant(evidence: Evidence) -> list[str]:
    """Rejected classes that hold the exponential law."""
    return [
        name
        for name in CLASSES
        if SHAPES["ifr"].lies_in(name) or SHAPES["dfr"].lies_in(name)
        if evidence.rejection(name)
    ]


def recommended(evidence: Evidence) -> str:
    """Name of the shape to fit; "none" for Kaplan-Meier."""
    if coarse_row(evidence.table) is not None:
        return "none"  # coarse times bias every shaped fit
    helpful: tuple[str, ...] = _HELPFUL.get(finding(evidence), ())
    if evidence.table.failures.survival[-1] > 0.1:
        # Mean residual life is then mostly unobserved.
        helpful = tuple(name for name in helpful if name not in ("dmrl", "imrl"))
    return next((name for name in helpful if name in evidence.not_rejected), "none")


def _listed(names: list[str]) -> str:
    titles = [SHAPES[name].title for name in names]
    return " and ".join(filter(None, (", ".join(titles[:-1]), titles[-1])))


def _trend(evidence: Evidence, wears: bool) -> list[str]:
    side = AGEING if wears else IMPROVING
    claim = (
        "wear-out: on the whole, the risk of failure rises"
        if wears
        else ("improvement: on the whole, the risk of failure falls")
    )
    p_value = evidence.strongest(side)
    size = "< 0.001" if p_value < 0.001 else f"= {p_value:.2g}"
    sentences = [f"The data show {claim} with age (adjusted p {size})."]
    standing = [name for name in side if name in evidence.not_rejected]
    shape = SHAPES[standing[0]]
    sentences.append(
        f"They are consistent with {shape.title}, in which {shape.meaning}; that class is not "
        "rejected, which does not prove it."
    )
    if rejected := [name for name in side if name not in standing]:
        sentences.append(f"They reject {_listed(rejected)}.")
    return sentences


def _turn(evidence: Evidence) -> list[str]:
    turn = evidence.transition
    if turn is None:
        sentences = [
            "The data depart from a constant risk in both directions, so no one kind of ageing "
            "describes them, but no single transition is established."
        ]
        if "bathtub" in evidence.not_rejected:
            sentences.append(
                "A bathtub hazard, with early failures and then wear-out, is not rejected, but "
                "that test is weak: check it against the plot of the hazard."
            )
        return sentences
    low, high = turn.time_interval
    upper = f"{high:.4g}" if high < float("inf") else "beyond the data"
    sentences = [
        "The data show that ageing turns.",
        f"{turn.conclusion[:-1]} ({100 * (1 - turn.alpha):g}% interval for that age: {low:.4g} to "
        f"{upper}).",
    ]
    if turn.direction == "nwue-nbue" and "bathtub" in evidence.not_rejected:
        sentences.append(
            "A bathtub hazard, with early failures and then wear-out, would explain this; it is "
            "not rejected, which does not prove it."
        )
    return sentences


def _no_trend(evidence: Evidence, outcome: str) -> list[str]:
    low, high = evidence.weibull_shapes
    shapes = f"from {low:.2f} to {high:.2f}" if high < 10 else f"from {low:.2f} up"
    if outcome == "near-constant":
        return [
            "The data are close to exponential: no trend in risk is found, and any steady one is "
            f"small (like a Weibull shape {shapes}, where 1 is constant). That does not prove the "
            "risk to be exactly constant."
        ]
    sentences = [
        "There is no clear evidence either way, and that does not show the risk to be constant: "
        f"a trend like a Weibull shape {shapes} would fit."
    ]
    if doubted := _against_constant(evidence):
        sentences.append(
            f"Taken one at a time, the class tests reject {_listed(doubted)}; treat that as a hint."
        )
    return sentences


def _limits(evidence: Evidence) -> list[str]:
    table, sentences = evidence.table, []
    failures, alive = table.observed.sum(), table.failures.survival[-1]
    share = 1 - failures / table.units
    if share >= 0.5:
        sentences.append(
            f"With {percent(share)} of the times censored and {failures:,.0f} failures, heavy "
            "censoring "
            "leaves much open."
        )
    elif failures < _FEW_FAILURES:
        sentences.append(f"With only {failures:.0f} failures, the small sample leaves much open.")
    if follow_up_is_short(table):
        sentences.append(
            f"Follow-up ends at {table.time[-1]:g} with {percent(alive)} surviving by "
            "Kaplan-Meier, so later "
            "ages, and whether ageing turns, cannot be judged."
        )
    if table.time[0] > 0:
        sentences.append(
            f"All this concerns only those who reach age {table.time[0]:g}, the earliest entry."
        )
    return sentences


def verdict(evidence: Evidence) -> str:
    """A few plain sentences."""
    outcome, shape = finding(evidence), recommended(evidence)
    if outcome in _HELPFUL:
        sentences = _trend(evidence, outcome == "wear-out")
    elif outcome in ("transition", "mixed"):
        sentences = _turn(evidence)
    else:
        sentences = _no_trend(evidence, outcome)
    advice = "For survival use Kaplan-Meier: no constrained fit is known to do better here."
    if shape != "none":
        meaning = SHAPES[shape].meaning
        gloss = "" if meaning in " ".join(sentences) else f", in which {meaning}"
        advice = (
            f"For survival use the {SHAPES[shape].title} fit{gloss}: it is "
            "not rejected, and in simulations of this kind of ageing it beats Kaplan-Meier, which "
            "not every fit does. Its intervals ignore that these same data chose it."
        )
    return " ".join([*sentences, *_limits(evidence), advice])
