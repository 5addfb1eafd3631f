"""The one engine behind every simulated p-value."""

import pytest

from shapebridge.simulation import engine
from shapebridge.simulation.engine import simulate
from tests.support import TESTS, load, quiet

pytestmark = quiet


@pytest.mark.parametrize("name", TESTS)
def test_n_jobs_does_not_change_the_answer(name):
    one, two = (
        TESTS[name](load("aarset_devices"), n_resamples=350, n_jobs=jobs) for jobs in (1, 2)
    )
    assert one.p_value == two.p_value


class Counter:
    """A null whose draws are 0, 1, ..., 99 in every batch."""

    rows = 1

    def draw(self, rng, count):
        return range(count)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_p_values_by_hand(n_jobs):
    run = {
        "null": Counter(),
        "statistics": {"x": float},
        "observed": {"x": 90},
        "rng": 0,
        "n_jobs": n_jobs,
    }
    assert simulate(**run, n_resamples=295)["x"] == (26 / 296, 295)
    assert simulate(**run, n_resamples=295, stop_after=12)["x"] == (12 / 192, 192)


def test_a_progress_bar_shows_only_where_someone_is_watching(monkeypatch):
    seen, tqdm = [], engine.tqdm
    monkeypatch.setattr(
        engine, "tqdm", lambda **options: seen.append(options["disable"]) or tqdm(disable=True)
    )
    for watched in (False, True):
        monkeypatch.setattr("sys.stderr.isatty", lambda watched=watched: watched)
        TESTS["shape"]([1, 2, 4])
    assert seen == [True, False]
