"""The only module that R calls.

Everything crosses as built-in types, because reticulate before 1.38 corrupts NumPy 2 data without
an error. Numeric vectors travel as the raw bytes of little-endian doubles.
"""

import os
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from shapebridge._base import collected_cautions
from shapebridge.for_r.operations import OPERATIONS
from shapebridge.messages import RefusalError, message_of, worded
from shapebridge.model.background import Background

_WHOLE = ("n_resamples", "n_jobs", "rng", "intervals")


def _decoded(name: str, value: Any) -> Any:
    if isinstance(value, dict):
        if name == "background" and "ages" not in value:  # one for each stratum
            return [_decoded(name, item) for item in value.values()]
        decoded = {key: _decoded(key, item) for key, item in value.items()}
        return Background(**decoded) if name == "background" else decoded
    if isinstance(value, bytes | bytearray):
        return np.frombuffer(value, "<f8")
    # R writes whole numbers as doubles.
    return (
        int(value) if name in _WHOLE and isinstance(value, float) and value.is_integer() else value
    )


def _encoded(value: Any) -> Any:
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, dict | pd.DataFrame):
        return {str(key): _encoded(item) for key, item in value.items()}
    array = np.atleast_1d(value)
    if array.dtype.kind in "OU" or (isinstance(value, list) and not value):
        return [str(item) for item in array]
    return bytearray(array.astype("<f8").tobytes())


@contextmanager
def _own_libpython_first() -> Iterator[None]:
    """R puts the system's libraries first, where a worker would find another Python's."""
    path, own = os.environ.get("LD_LIBRARY_PATH"), sysconfig.get_config_var("LIBDIR")
    if not (path and own):
        yield
        return
    os.environ["LD_LIBRARY_PATH"] = f"{own}:{path}"
    try:
        yield
    finally:
        os.environ["LD_LIBRARY_PATH"] = path


def call(operation: str, arguments: dict[str, Any]) -> dict[str, Any]:
    """Run one operation. The reply has `value` or `error`, and `warnings`, worded for R.

    An error that is no refusal also has `is_bug`.
    """
    reply: dict[str, Any] = {}
    with collected_cautions() as messages, _own_libpython_first():
        try:
            reply["value"] = _encoded(OPERATIONS[operation](**_decoded("", arguments or {})))
        except RefusalError as error:
            reply["error"] = worded(message_of(error), "r")
        except Exception as error:  # R should get a condition, never a Python traceback
            reply["error"] = f"{type(error).__name__}: {error}"
            reply["is_bug"] = True
    return {**reply, "warnings": [worded(message, "r") for message in messages]}
