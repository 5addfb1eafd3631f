"""Write results safely."""

import os
import re
import uuid
from pathlib import Path


def write_whole(path: str | os.PathLike[str], content: bytes) -> None:
    """Write a file so that it appears complete or not at all."""
    target = Path(path)
    if target.exists() and not target.is_file():  # a pipe or device cannot be replaced
        target.write_bytes(content)
        return
    target = target.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def inert(label: str) -> str:
    """Keep a spreadsheet from running a label as a formula."""
    is_number = re.fullmatch(r"[+-]\d+(\.\d+)?", label)
    return (
        "'" + label
        if label.startswith(("=", "+", "-", "@", "\t", "\r")) and not is_number
        else label
    )
