"""Read the headline of two groups as a hurried reader would, and set it beside their curves."""

import re

import numpy as np


def is_at_odds(result):
    """Whether the group that it favours has a curve that is plainly lower, and it does not say so."""
    headline = re.split(r"(?<=[a-z)\d])\. (?=[A-Z])", result.verdict)[0]
    fits = {fit.label: fit for fit in result.fits.values()}
    named = re.search(
        f"lower for ({'|'.join(map(re.escape, sorted(fits, key=len)[::-1]))})", headline
    )
    if named is None:
        return False
    if not re.search(r"\brisk\b", headline):
        return True
    if re.search("changes sides|though its|no advantage is shown overall", headline):
        return False
    better, (worse,) = fits.pop(named[1]), fits.values()
    tables = [x.event_table for x in (better, worse)]
    until = min(x.index[x["at_risk"] >= x["at_risk"].max() / 5].max() for x in tables)
    times = np.linspace(0, until, 300)
    gaps = np.asarray(worse.predict(times)) - np.asarray(better.predict(times))
    return bool(gaps.mean() > 0 or gaps.max() > 0.06)
