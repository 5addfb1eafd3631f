"""What a decision's advice says of the evidence behind it."""

from shapebridge._base import caution
from shapebridge.model.model import Model
from shapebridge.trends.scan import FALL, RISE


def is_shown(model: Model, direction: str) -> bool:
    """Whether the risk is shown to "rise", or to "fall", anywhere."""
    scan = model.sample.scan_if_possible(model.alpha)
    return scan is not None and bool(scan.shown[RISE if direction == "rise" else FALL].any())


def doubts(model: Model, shown: bool, direction: str, benefit: str) -> str:
    """What to add if the risk is not shown to go the way that the benefit needs, or the fit has steps."""
    text = "" if shown else f" No {direction} in the risk is shown, so the {benefit} may be chance."
    if text:
        caution(text.strip())
    if not model.is_smooth:
        text += " This step fit's best age follows single failures; a smooth fit usually chooses better."
    return text
