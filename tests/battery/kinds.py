"""Every kind of result. One joins the battery by being listed in `QUICK`, `PARTIAL` or `SLOW`.

Each takes a `Saying`. It gives some numbers, its account of the rows, and the failures that it used,
counted from what it computed with; None if it keeps no such count.
"""

import contextlib
import io
import json
import tempfile
from pathlib import Path

import pytest

import shapebridge as sb
from shapebridge.cli import main
from shapebridge.fitters.base import model_of
from tests.regression.support import study_of

AT = [5.0, 9.0]


def _one_sample(call, said, **more):
    rows = said.rows.dropna()  # one sample has no groups to be missing
    return call(rows["time"], rows["event"], **said._replace(rows=rows).keywords, **more)


def _failures(fit):
    return model_of(fit).sample.failures


def fit(said, shape="none"):
    found = _one_sample(sb.fit, said, shape=shape)
    return found.predict(AT), found.reading_, _failures(found)


def shaped_fit(said):
    return fit(said, "ifr")


def groups(said):
    found = sb.fit_groups(said.rows, "time", "event", by="arm", shape="none", **said.named)
    numbers = [x.predict(AT) for x in found.values()]
    return numbers, found.reading, sum(map(_failures, found.values()))


def comparison(said):
    found = sb.compare_groups(
        said.rows, "time", "event", by="arm", strata_col=said.strata, **said.named
    )
    numbers = [found.summary["hazard_ratio"].item(), found.log_rank_p]
    return numbers, found.reading, sum(map(_failures, found.fits.values()))


def adjusted(said):
    options = {"by": "arm", "adjust": {"who": "linear"}, "strata_col": said.strata}
    found = sb.compare_groups(said.rows, "time", "event", **options, **said.named)
    numbers = [*found.summary.loc[:, "hazard_ratio":"upper"].iloc[0], *found.ratio(AT)["estimate"]]
    return numbers, found.reading, _failures(found.fits["a"])


def causes(said):
    rows, strata = said.rows, said.strata and said.rows[said.strata]
    options = {"by": rows["arm"], "strata": strata, "censored": "alive", "shapes": "none"}
    found = sb.fit_causes(rows["time"], rows["cause"], **options, **said.keywords)
    ratio = found.comparisons["wear"].summary["hazard_ratio"].item()
    used = found.summary["failures"].sum()
    shares = found.incidence(AT)
    return (
        [ratio, *shares["aalen_johansen"], *shares["estimate"], *found.gray_p],
        found.reading,
        used,
    )


def _regression(said, covariates):
    return sb.fit_regression(
        said.rows, "time", "event", covariates, strata_col=said.strata, **said.named
    )


def regression(said):
    found = _regression(said, ["arm"])
    used = study_of(found).design.sets.deaths.sum()
    return found.summary.loc["arm", ["hazard_ratio", "lower"]].tolist(), found.reading, used


def smooth_regression(said):
    found = _regression(said, {"arm": None, "who": "rises"})
    curve = found.at({"arm": "a", "who": 20, "site": "north"})
    numbers = [*found.effect("who", 40).iloc[0], *curve.estimate("survival", AT).to_numpy().ravel()]
    return numbers, found.reading, _failures(curve)


def accelerated(said):
    rows = said.rows.assign(volts=said.rows["arm"].map({"a": 20, "b": 10}))
    weights = said.columns.get("weights")
    found = sb.fit_accelerated(rows, "time", "event", {"volts": "power"}, weights_col=weights)
    curve = found.at({"volts": 10})
    return curve.estimate("survival", AT).to_numpy().ravel(), found.reading, None


def recurrent(said):
    """Each unit is watched until its first failure."""
    rows = said.rows if "id" in said.columns else said.rows.assign(who=range(len(said.rows)))
    found = sb.fit_recurrent(rows, "time", "event", by="arm", **said.named | {"id_col": "who"})
    numbers = [*found.mean_count(AT)["nelson"], found.summary["rate_ratio"].iloc[-1]]
    reading = found.reading.replace(" events", " failed")
    return numbers, reading, sum(x.summary["events"].item() for x in found.groups.values())


def _command(said, *flags):
    with tempfile.TemporaryDirectory() as folder:
        path, printed = Path(folder, "rows.csv"), io.StringIO()
        used = {"time", "arm", *said.columns.values(), *flags} & set(said.rows)
        said.rows[sorted(used)].to_csv(path, index=False)
        rest = [path, "--drop-missing", "--at", *AT, "--json", "-", *said.flags]
        rest += [] if "--covariate" in flags else ["--by", "arm"]
        rest += ["--out", Path(folder, "page.html")] if flags[0] == "report" else []
        with contextlib.redirect_stdout(printed):
            assert main([flags[0], *map(str, rest), *flags[1:]]) == 0
    found = json.loads(printed.getvalue())
    read = sum(x["count"] for x in found["reading"]["labels"] if x["meaning"] == "failure")
    return found, f"{read:g} failed"


def command_fit(said):
    found, reading = _command(said, "fit", "--event", "event", "--shape", "none")
    rows = [group["numbers"] for group in found["groups"]]
    numbers = [[x["estimate"] for x in row if x["of"] == "survival"] for row in rows]
    return numbers, reading, sum(group["failures"] for group in found["groups"])


def command_report(said):
    strata = ["--strata", said.strata] if said.strata else []
    found, reading = _command(said, "report", "--event", "event", *strata)
    numbers = [found["comparison"]["summary"][0]["hazard_ratio"], found["comparison"]["log_rank_p"]]
    return numbers, reading, sum(group["failures"] for group in found["groups"])


def command_regression(said):
    strata = ["--strata", said.strata] if said.strata else []
    found, reading = _command(said, "report", "--event", "event", "--covariate", "arm", *strata)
    return [found["regression"]["summary"][0]["hazard_ratio"]], reading, None


def command_causes(said):
    strata = ["--strata", said.strata] if said.strata else []
    found, reading = _command(said, "report", "--cause", "cause", "--censored", "alive", *strata)
    ratio = found["causes"][1]["comparison"]["summary"][0]["hazard_ratio"]
    shares = [x["estimate"] for cause in found["causes"] for x in cause["incidence"]]
    return [ratio, *shares], reading, sum(cause["failures"] for cause in found["causes"])


def assessment(said):
    found = _one_sample(sb.assess, said, n_resamples=39, rng=0)
    return found.fit.predict(AT), found.reading, _failures(found.fit)


def trends(said):
    found = _one_sample(sb.hazard_trends, said, n_resamples=39, rng=0)
    return [found.p_value], found.reading, None


def time_on_test(said):
    if "grouped" in said.options:
        pytest.skip("it takes no grid")
    found = _one_sample(sb.total_time_on_test, said)
    return found["total_time_on_test"], found.attrs["reading"], None


def _of_exact_times(call, number, **more):
    def kind(said):
        if "grouped" in said.options:
            pytest.skip("it takes no grid")
        found = _one_sample(call, said, n_resamples=39, rng=0, **more)
        return [getattr(found, number)], found.reading, None

    kind.__name__ = call.__name__
    return kind


QUICK = [fit, groups, comparison, causes, regression, command_fit]
# These take only some of the options.
PARTIAL = {
    accelerated: ("missing", "ties", "weights"),
    recurrent: ("entry", "ids", "missing", "ties"),
}
SLOW = [
    *(shaped_fit, assessment, trends, time_on_test, command_report, command_causes),
    *(smooth_regression, command_regression, adjusted),
    _of_exact_times(sb.shape_test, "test_statistic", shape="ifr"),
    _of_exact_times(sb.exponentiality_test, "test_statistic"),
    _of_exact_times(sb.parametric_test, "test_statistic", family="weibull"),
    _of_exact_times(sb.transition_point, "time"),
]
