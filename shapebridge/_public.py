"""The public interface, which `shapebridge` itself loads at first use."""

from shapebridge import datasets
from shapebridge._base import EstimationWarning
from shapebridge.data.interval_table import IntervalTable
from shapebridge.data.table import EventTable
from shapebridge.decisions.burn_in import BurnIn, burn_in
from shapebridge.decisions.difference import difference
from shapebridge.decisions.forecast import Forecast, forecast
from shapebridge.decisions.replacement import Replacement, optimal_replacement
from shapebridge.decisions.sensitivity import sensitivity
from shapebridge.fitters import *
from shapebridge.fitters.base import FITTERS as _FITTERS
from shapebridge.fitters.base import ShapeFitter
from shapebridge.fitters.groups import GroupFits, fit_groups
from shapebridge.fitters.lookup import fit
from shapebridge.hypotheses.exponentiality import exponentiality_test
from shapebridge.hypotheses.membership import shape_test
from shapebridge.hypotheses.parametric import parametric_test
from shapebridge.hypotheses.result import HypothesisResult
from shapebridge.hypotheses.transform import plot_total_time_on_test, total_time_on_test
from shapebridge.hypotheses.transition import TransitionPoint, transition_point
from shapebridge.model.background import Background
from shapebridge.reporting.of_accelerated.accelerated import Accelerated, fit_accelerated
from shapebridge.reporting.of_causes.causes import Causes, fit_causes
from shapebridge.reporting.of_groups.comparison import Comparison, compare_groups
from shapebridge.reporting.of_recurrent.recurrent import Recurrent, fit_recurrent
from shapebridge.reporting.of_regression.regression import Regression, fit_regression
from shapebridge.reporting.of_sample.assessment import Assessment, assess
from shapebridge.reporting.of_sample.trends import HazardTrends, hazard_trends

__all__ = [
    "Accelerated",
    "Assessment",
    "Background",
    "BurnIn",
    "Causes",
    "Comparison",
    "EstimationWarning",
    "EventTable",
    "Forecast",
    "GroupFits",
    "HazardTrends",
    "HypothesisResult",
    "IntervalTable",
    "Recurrent",
    "Regression",
    "Replacement",
    "ShapeFitter",
    "TransitionPoint",
    "assess",
    "burn_in",
    "compare_groups",
    "datasets",
    "difference",
    "exponentiality_test",
    "fit",
    "fit_accelerated",
    "fit_causes",
    "fit_groups",
    "fit_recurrent",
    "fit_regression",
    "forecast",
    "hazard_trends",
    "optimal_replacement",
    "parametric_test",
    "plot_total_time_on_test",
    "sensitivity",
    "shape_test",
    "total_time_on_test",
    "transition_point",
]
__all__ += sorted(fitter.__name__ for fitter in _FITTERS.values())
