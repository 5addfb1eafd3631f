"""Where the names that old pickles hold now live.

A pickle names each class and function by its module. A module listed here has no file: it is made
when an old pickle asks for it, and holds only the names that have moved out of it.
"""

import importlib
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Old module, name, and today's module; all within `shapebridge`.
MOVED = {
    "fitted.estimates": {"Annotated": "model.annotated"},
    "fitted.model": {"Model": "model.model"},
    "fitters.by_name": {
        "GroupFits": "fitters.groups",
        "fit": "fitters.lookup",
        "fit_groups": "fitters.groups",
    },
    "inference.exponentiality": {"exponentiality_test": "hypotheses.exponentiality"},
    "inference.membership": {"shape_test": "hypotheses.membership"},
    "inference.parametric": {"parametric_test": "hypotheses.parametric"},
    "inference.result": {"HypothesisResult": "hypotheses.result"},
    "inference.transform": {
        "Transform": "estimators.time_on_test",
        "plot_total_time_on_test": "hypotheses.transform",
        "total_time_on_test": "hypotheses.transform",
    },
    "inference.transition": {
        "TransitionPoint": "hypotheses.transition",
        "transition_point": "hypotheses.transition",
    },
    "inference.trends": {"HazardTrends": "reporting.trends", "hazard_trends": "reporting.trends"},
    "reporting.replacement": {
        "Replacement": "decisions.replacement",
        "optimal_replacement": "decisions.replacement",
    },
}
_OLD_MODULES = {f"shapebridge.{module}": names for module, names in MOVED.items()}
_OLD_PACKAGES = {module.rpartition(".")[0] for module in _OLD_MODULES}


class MovedModules:
    """The last finder on `sys.meta_path`, so it is asked only for a module that has no file."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Offer to make an old module, or the package that held one."""
        if name not in _OLD_MODULES and name not in _OLD_PACKAGES:
            return None
        return ModuleSpec(name, self, is_package=name in _OLD_PACKAGES)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leave that to Python."""

    def exec_module(self, module: ModuleType) -> None:
        """Fill an old module with its names."""
        for name, home in _OLD_MODULES.get(module.__name__, {}).items():
            setattr(module, name, getattr(importlib.import_module(f"shapebridge.{home}"), name))
