"""The formats of a pickled fitter. `docs/architecture.md` describes each."""

import pickle

import pytest

import shapebridge as sb
from shapebridge.fitters import storage
from tests.support import quiet

pytestmark = quiet


def test_a_pickle_from_a_later_format_is_refused(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(storage, "FORMAT", storage.FORMAT + 1)
        stored = pickle.dumps(sb.IFRFitter().fit([1, 3, 4]))
    with pytest.raises(ValueError, match="later version"):
        pickle.loads(stored)
