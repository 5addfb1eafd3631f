"""Published data sets, with their sources."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd


class About(NamedTuple):
    """What a data set records, in which unit, and whose it is."""

    subject: str
    unit: str | None
    source: str


CATALOGUE = {
    "aarset_devices": About("50 devices on test", None, "Aarset (1987)"),
    "angina": About("2,418 men with angina, as a life table", "years", "Lee and Wang (2003)"),
    "air_conditioners": About(
        "213 intervals between failures in aircraft", "hours", "Proschan (1963)"
    ),
    "bearing_cages": About(
        "1,703 aircraft engine bearing cages, of which 6 failed",
        "hours",
        "Abernethy and others (1983)",
    ),
    "breast_cancer": About(
        "686 patients followed to recurrence or death, censored",
        "days",
        "Royston and Altman (2013)",
    ),
    "generator_fans": About(
        "70 diesel engine fans, censored", "hours", "Meeker and Escobar (1998)"
    ),
    "guinea_pigs": About("72 animals given tubercle bacilli", "days", "Bjerkedal (1960)"),
    "heart_transplants": About(
        "184 Stanford patients, censored", "days", "Escobar and Meeker (1992)"
    ),
    "insulating_fluid": About("19 breakdowns at 34 kV", "minutes", "Nelson (1982)"),
    "mgus": About(
        "1,384 patients followed to progression or death, with causes",
        "months",
        "Kyle and others (2002)",
    ),
    "motorettes": About(
        "40 insulated motors on test at four temperatures", "hours", "Nelson and Hahn (1972)"
    ),
    "tamoxifen": About(
        "the breast cancer patients, with their treatment", "days", "Royston and Altman (2013)"
    ),
    "turbine_parts": About(
        "167 parts inspected eight times for cracks", "days", "Meeker and Escobar (1998)"
    ),
    "turbine_wheels": About(
        "432 wheels inspected once for cracks", "hundred hours", "Meeker and Escobar (1998)"
    ),
    "valve_seats": About("48 replacements in 41 diesel engines", "days", "Nelson (1995)"),
}
# The others are a test at several stresses, and a log of repairs.
SAMPLES = [name for name in CATALOGUE if name not in ("motorettes", "valve_seats")]


def path(name: str) -> Path:
    """Where a data set's CSV file is."""
    return Path(__file__).with_name(f"{name}.csv")


def load(name: str) -> pd.DataFrame:
    """Read a data set: `time` and `event`, or `lower` and `upper`; and any others."""
    return pd.read_csv(path(name), dtype=dict.fromkeys(("time", "lower", "upper"), float))
