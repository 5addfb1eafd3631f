"""Survival curves that respect what is known about ageing.

The names listed here, and `shapebridge.datasets`, are the public interface. The other modules
are not, and may change.
"""

from shapebridge import datasets
from shapebridge._base import EstimationWarning
from shapebridge.data.table import EventTable
from shapebridge.fitters.base import ShapeFitter
from shapebridge.fitters.by_name import GroupFits, fit, fit_groups
from shapebridge.fitters.likelihood import BathtubFitter, DFRFitter, IFRFitter, LogConcaveFitter
from shapebridge.fitters.odds import DORFitter, IORFitter
from shapebridge.fitters.residual_life import (
    DMRLFitter,
    IMRLFitter,
    MeanResidualLifeFitter,
    NBUEFitter,
    NWUEFitter,
)
from shapebridge.fitters.star_shaped import (
    DFRAFitter,
    IFRAFitter,
    InterpolatedHazardFitter,
    NBUFitter,
    NWUFitter,
)
from shapebridge.inference.exponentiality import exponentiality_test
from shapebridge.inference.membership import shape_test
from shapebridge.inference.result import HypothesisResult
from shapebridge.inference.transform import plot_total_time_on_test, total_time_on_test
from shapebridge.inference.transition import TransitionPoint, transition_point
from shapebridge.reporting.assessment import Assessment, assess
from shapebridge.reporting.replacement import Replacement, optimal_replacement

__version__ = "0.1.0"

__all__ = [
    "Assessment",
    "BathtubFitter",
    "DFRAFitter",
    "DFRFitter",
    "DMRLFitter",
    "DORFitter",
    "EstimationWarning",
    "EventTable",
    "GroupFits",
    "HypothesisResult",
    "IFRAFitter",
    "IFRFitter",
    "IMRLFitter",
    "IORFitter",
    "InterpolatedHazardFitter",
    "LogConcaveFitter",
    "MeanResidualLifeFitter",
    "NBUEFitter",
    "NBUFitter",
    "NWUEFitter",
    "NWUFitter",
    "Replacement",
    "ShapeFitter",
    "TransitionPoint",
    "assess",
    "datasets",
    "exponentiality_test",
    "fit",
    "fit_groups",
    "optimal_replacement",
    "plot_total_time_on_test",
    "shape_test",
    "total_time_on_test",
    "transition_point",
]
