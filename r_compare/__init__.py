"""Check shapebridge against R, and call shapebridge from an embedded R.

It needs R and rpy2, which are loaded on first use.
"""

from r_compare._comparison import compare
from r_compare._exposure import expose
from r_compare._reliability import compare_accelerated, compare_recurrent
from r_compare._several import compare_causes, compare_groups, compare_regression

__all__ = [
    "compare",
    "compare_accelerated",
    "compare_causes",
    "compare_groups",
    "compare_recurrent",
    "compare_regression",
    "expose",
]
