"""What every layer shares."""

import numpy as np

from shapebridge._base import places
from tests.support import quiet

pytestmark = quiet


def test_places_are_those_of_a_binary_search():
    rng = np.random.default_rng(0)
    ordered = np.append(np.sort(rng.exponential(size=40).round(1)), 460.0)
    values = np.append(rng.exponential(size=3000), [*ordered, 0.0, 1e3, 1e300]).reshape(2, -1)
    assert (places(ordered, values) == ordered.searchsorted(values)).all()
