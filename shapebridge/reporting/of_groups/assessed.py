"""Assess several groups for one page."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from shapebridge._base import caution, collected_cautions, muted
from shapebridge.data.rows.cuts import table_of
from shapebridge.data.rows.labels import place_of
from shapebridge.data.rows.rows import Rows
from shapebridge.messages import Message, RefusalError, message_of, of_group, refusal
from shapebridge.reporting.of_groups.comparison import compared
from shapebridge.reporting.of_groups.findings import Compared
from shapebridge.reporting.of_sample.assessment import Assessment, assessment_of, findings_of
from shapebridge.reporting.of_sample.findings import Findings
from shapebridge.reporting.pages.request import Request

MAX_GROUPS = 50
_CONTROL = re.compile(r"control|placebo|observation|standard|usual care|untreated|baseline", re.I)


def assess_each(
    groups: Mapping[Any, Rows],
    requests: Mapping[Any, Request],
    n_jobs: int | None = None,
    **options: Any,
) -> tuple[dict[Any, Assessment], dict[Any, Findings | str]]:
    """The assessments, and each group's findings or the reason why it has none.

    A lone sample has the key None, and its error is raised.
    """
    if len(groups) > MAX_GROUPS:
        raise RefusalError(
            f"There are {len(groups):,} groups, and a report takes {MAX_GROUPS} at most."
        )
    results: dict[Any, Assessment] = {}
    found: dict[Any, Findings | str] = {}
    for key, rows in groups.items():
        try:
            with collected_cautions() as messages:
                results[key] = assessment_of(table_of(rows), options, n_jobs, key is not None)
            found[key] = findings_of(results[key], requests[key])
        except RefusalError as error:
            if key is None:
                raise
            found[key] = message_of(error)
            caution(Message("Group {key!r} could not be assessed: {why}", key=key, why=found[key]))
        for message in messages:
            caution(message if key is None else of_group(key, message))
    if not results:
        raise refusal("No group could be assessed: {why}", why=next(iter(found.values())))
    return results, found


def control_among(keys: Sequence[Any]) -> Any:
    """The group that is named as a control, if any is."""
    return next((key for key in keys if _CONTROL.fullmatch(str(key))), None)


@muted()  # each group's assessment has given them
def compare_followed(
    rows: Rows, reference: Any, alpha: float, rng: int, horizon: Any = None
) -> Compared | str:
    """The comparison of the groups that are followed for some time, or why there is none."""
    assert rows.group is not None
    lasts = np.where(rows.failed, rows.exit, rows.time) > (rows.start or 0.0)
    lasts &= True if rows.weights is None else rows.weights > 0
    kept = np.isin(rows.group.codes, rows.group.codes[lasts])
    group = rows.group.take(kept).compact()
    if reference is not None:
        place_of(reference, group.keys)  # a mistake in this is the user's to mend
    else:
        reference = control_among(group.keys)
    try:
        return compared(
            replace(rows.without(~kept, "of groups that were followed for no time"), group=group),
            reference,
            alpha,
            rng,
            horizon,
        )
    except RefusalError as error:
        return message_of(error)
