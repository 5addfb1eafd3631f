"""From a column of causes to a number for each row."""

from collections.abc import Hashable
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from shapebridge._base import caution
from shapebridge.data.columns import words
from shapebridge.data.rows.labels import Labels
from shapebridge.messages import Message, name_of_cause, plain_scalar, refusal

MOST_CAUSES = 30


def _plain(label: Any) -> Hashable:
    """Codes become floats in a column with gaps, but are still 1 and 2 to the user."""
    label = plain_scalar(label)
    return int(label) if isinstance(label, float) and label.is_integer() else label


def _question(names: list[Hashable], given: Any, is_named: bool) -> None:
    """Unless the user has said which rows are censored, ask about a label that may be a survivor's."""
    for label in () if is_named else names:
        if words.may_be_survivor(words.word(str(label))):
            raise refusal(
                "{@cause} has {label!r}, which may mean still working, but {@censored} is {given!r}.",
                "Name every value that means so in {@censored}. If only a missing cause does, give "
                "{@censored=None}.",
                label=label,
                given=given,
            )
    words.doubt_causes(names)


def numbered(cause: Labels, censored: Any) -> Labels:
    """The causes in order, and each row's place among them; -1 for a censored row."""
    codes, found = cause[:2]
    labels = list(map(_plain, found))
    survivors = list(censored) if pd.api.types.is_list_like(censored) else [censored]
    survivors = [normalize("NFC", x) if isinstance(x, str) else x for x in survivors]
    survivors = [None if pd.isna(x) else x for x in survivors]
    is_cause = np.array([x not in survivors and x != "" for x in labels], dtype=bool)
    names = [label for label, kept in zip(labels, is_cause, strict=True) if kept]
    if not names:
        raise refusal("{@cause} marks every row as censored, so there are no causes to fit.")
    if len(names) > MOST_CAUSES:
        raise refusal(
            "{@cause} has {count:,} different values, and at most {most} causes can be fitted.",
            "Join the rare ones.",
            count=len(names),
            most=MOST_CAUSES,
        )
    places = np.append(np.where(is_cause, is_cause.cumsum() - 1, -1), -1)[codes]
    if survivors:  # with none named, the caller has already said which rows are censored
        is_named = any(x in survivors for x in labels)
        if 0 in survivors and 0 in labels:
            words.doubt_kinds_of_censoring(cause.titles[0])
        _question(names, censored, is_named or censored is None)
        blank = np.append([x == "" and x not in survivors for x in labels], None not in survivors)
        if is_named and (count := blank[codes].sum()):
            text = "{count:,} row(s) have no cause, and are taken as censored, not as {#failures}."
            remedy = (
                "If their cause is unknown, call it 'unknown'. If not, add None to {@censored}."
            )
            caution(Message(text, remedy, count=count))
        if (places >= 0).all():
            text = "No row is censored, so each of {labels!r} is among the {#causes of failure}."
            caution(
                Message(text, "If one means still working, name it with {@censored}.", labels=names)
            )
    return Labels(places, names, list(map(name_of_cause, names)))
