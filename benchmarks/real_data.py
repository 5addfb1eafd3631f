"""Public clinical data from R's survival and KMsurv: the pattern and the fit beside a life table."""

import numpy as np

import shapebridge as sb
from benchmarks.harness import main, publish
from r_compare import _session
from shapebridge._base import collected_cautions
from shapebridge.messages import rounded

# The rows in R, their time and event, and their entry if it is delayed.
DATA = {
    "gbsg": ("survival::gbsg", "rfstime, status"),
    "colon, recurrence": ("subset(survival::colon, etype == 1)", "time, status"),
    "colon, death": ("subset(survival::colon, etype == 2)", "time, status"),
    "rotterdam": ("survival::rotterdam", "rtime, recur"),
    "nwtco": ("survival::nwtco", "edrel, rel"),
    "myeloid": ("survival::myeloid", "futime, death"),
    "flchain": ("survival::flchain", "futime, death"),
    "mgus2": ("survival::mgus2", "futime, death"),
    "nafld1": ("survival::nafld1", "futime, status"),
    "lung": ("survival::lung", "time, status == 2"),
    "veteran": ("survival::veteran", "time, status"),
    "pbc": ("survival::pbc", "time, status == 2"),
    "stanford2": ("survival::stanford2", "time, status"),
    "bmt": ("bmt", "t2, d3"),
    "kidtran": ("kidtran", "time, delta"),
    "std": ("std", "time, rinfct"),
    "larynx": ("larynx", "time, delta"),
    "bfeed": ("bfeed", "duration, delta"),
    "channing": ("subset(channing, age > pmax(ageentry, 816))", "age, death, pmax(ageentry, 816)"),
}
SHARES = [0, 0.05, 0.2, 0.4, 0.6, 0.8, 1]


def life_tables():
    r, rows = _session.robjects().r, []
    r('data(bmt, kidtran, std, larynx, bfeed, channing, package = "KMsurv")')
    for name, (frame, columns) in DATA.items():
        time, event, entry = np.array(r(f"with({frame}, cbind({columns}, 0))")).T[:3]
        with collected_cautions() as cautions:
            result = sb.assess(time, event, entry=entry)
        edges = np.unique(np.quantile(time[event == 1], SHARES[1:-1], method="lower"))
        edges = np.array([entry.min(), *edges, time.max()])
        exposure = np.diff(np.clip(edges[:, None], entry, time).sum(axis=1))
        crude = np.diff((event * (time <= edges[:, None])).sum(axis=1)) / exposure
        # The fit's rate in each bin, over the same time at risk.
        hazard = [
            result.fit.cumulative_hazard_at_times(np.clip(edge, entry, time)).sum()
            for edge in edges
        ]
        smooth = result.fit.label != "Kaplan-Meier"
        shown = [
            " ".join(f"{x / crude.max():.2f}" for x in rates)
            for rates in (crude, np.diff(hazard) / exposure)
        ]
        turn = result.trends.turn_interval
        rows.append(
            [
                name,
                f"{event.sum():,.0f}",
                result.pattern + (f" ({rounded(turn[0])} to {rounded(turn[1])})" if turn else ""),
                shown[0],
                shown[1]
                if smooth
                else "Kaplan-Meier, as " + result.verdict.split(", as ")[-1][:-1],
                "heaped" * any("heaped" in caution for caution in cautions),
            ]
        )
    header = ["Data", "Failures", "Pattern (turn)", "Life table", "Recommended fit", "Caution"]
    publish("real-data.md", "life tables", header, rows)


if __name__ == "__main__":
    main(__doc__, [life_tables])
