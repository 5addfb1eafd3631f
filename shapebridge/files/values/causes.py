"""A column of causes, as people keep it."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from shapebridge._base import Array, caution
from shapebridge.data.columns import words
from shapebridge.data.columns.checks import RowError
from shapebridge.files.sheets.tables import trimmed
from shapebridge.files.values.cells import shown, with_unchosen
from shapebridge.messages import Message, RefusalError

UNKNOWN = "unknown"


def _named(spelt: list[str], censored: Sequence[str]) -> set[str]:
    """The words that the user gave for survivors, of those in the column."""
    named = {words.word(word) for word in censored}
    return (named | {""} if "blank" in named - set(spelt) else named) & set(spelt)


def _survivors_words(
    header: str, spelt: list[str], censored: Sequence[str] | None, all_failed: bool
) -> set[str]:
    """With no column of events: which of the column's words mean still working."""
    likely = {word for word in spelt if words.means_no_cause(word)}
    if censored:
        named = _named(spelt, censored)
        if len(named) < len(set(censored)):
            raise RefusalError(
                f"--censored names a value that is not in column {header!r}, which has {spelt[:10]}."
            )
        words.doubt_causes(sorted(set(spelt) - named - words.MISSING))
        return named
    if all_failed:
        return set()
    if words.marks_survivors(header) and "0" in spelt:
        raise RefusalError(
            f"By its name, column {header!r} counts kinds of censoring, and 0 is the failure. If so, "
            f"pass --event {header!r} --failed 0. If it does hold causes, pass --censored 0."
        )
    lost = [word for word in spelt if words.may_be_survivor(word) and word not in likely]
    # A blank beside a word for survivors could as well be a failure whose cause is not known.
    if not likely or lost or (len(likely) > 1 and likely & {"0", *words.MISSING}):
        raise RefusalError(
            f"Column {header!r} has {sorted(set(spelt))[:10]}, and which of those mean still working "
            "is open. Name each with --censored (blank for an empty cell), or pass --all-failed."
            + (" For rows of unknown fate, use --drop-missing." if words.WITHHELD & {*lost} else "")
        )
    if len(likely) > 1:
        caution(f"In column {header!r}, {sorted(likely)} are all taken as censored.")
    return likely


def read_causes(
    header: str,
    cells: Array,
    failed: Array | None,
    censored: Sequence[str] | None,
    all_failed: bool,
    unchosen: Collection[str] = (),
) -> Array:
    """Each row's cause, or None for a survivor. `failed` is what the file's other columns say, if any do."""
    codes, distinct = with_unchosen(cells, unchosen)
    spelt = [words.word(trimmed(cell)) for cell in distinct]
    first = {word: trimmed(cell) for word, cell in reversed([*zip(spelt, distinct, strict=True)])}
    names = np.array([first[word] for word in spelt], dtype=object)[codes]  # in any letter case
    is_blank = np.isin(spelt, list(words.NOT_KNOWN))[codes]
    if failed is None:
        failed = ~np.isin(spelt, list(_survivors_words(header, spelt, censored, all_failed)))[codes]
    else:
        no_cause = {x for x in spelt if words.means_no_cause(x)} | _named(spelt, censored or ())
        says_alive = np.isin(spelt, list(no_cause))[codes]
        of_failures = np.isin(codes, codes[failed & ~says_alive])
        for bad, remedy in (
            (
                failed & says_alive & ~is_blank & (names != "0"),
                "the row is a failure. Give its cause.",
            ),
            (~failed & of_failures, "the row is not a failure. Correct one of the two."),
        ):
            if bad.any():
                raise RowError("cause", int(bad.argmax()), shown(names[bad.argmax()]), remedy)
        is_blank |= says_alive
    if (unknown := failed & is_blank).any():
        text = "{count:,} {#failure}(s) have no cause, and are given the cause {name!r}."
        caution(Message(text, count=unknown.sum(), name=UNKNOWN))
    return np.where(failed, np.where(is_blank, UNKNOWN, names), np.array(None))


def is_one_of_several(
    header: str, cells: Array, failed: Sequence[str] | None, censored: Sequence[str] | None
) -> bool:
    """Whether --failed picks one cause from a column that has others, which then count as censored."""
    if not failed or words.marks_survivors(header):
        return False
    others = {words.word(trimmed(cell)) for cell in pd.unique(cells)} - set(map(words.word, failed))
    unnamed = others - _named(list(others), censored or ())
    return len(others) > 1 and not all(map(words.may_be_survivor, unnamed))
