"""Published data sets. Most have `time`, and `event`: 1 for a failure, 0 if censored.

Inspection data have `lower` and `upper` instead, as for `IntervalTable.from_bounds`. Where there is a
`count`, it is the number of units that the row stands for.
"""

import pandas as pd

from shapebridge.data.bundled import load as _load


def load_aarset_devices() -> pd.DataFrame:
    """Times to failure of 50 devices, with a bathtub hazard.

    Aarset, M. V. (1987). How to identify a bathtub hazard rate. IEEE Transactions on
    Reliability, 36, 106-108. The unit is not stated.

    Examples
    --------
    >>> sb.datasets.load_aarset_devices().shape
    (50, 2)
    """
    return _load("aarset_devices")


def load_air_conditioners() -> pd.DataFrame:
    """Hours between failures of aircraft air conditioners, pooled over the fleet.

    Proschan, F. (1963). Theoretical explanation of observed decreasing failure rate.
    Technometrics, 5, 375-383.

    Examples
    --------
    >>> sb.datasets.load_air_conditioners().shape
    (213, 2)
    """
    return _load("air_conditioners")


def load_bearing_cages() -> pd.DataFrame:
    """Hours in service of 1,703 bearing cages, of which 6 failed. Pass `count` as the weights.

    Abernethy, R. B., Breneman, J. E., Medlin, C. H. and Reinman, G. L. (1983). Weibull Analysis
    Handbook; as in Meeker, W. Q. and Escobar, L. A. (1998). Statistical Methods for Reliability
    Data. Wiley.

    Examples
    --------
    >>> int(sb.datasets.load_bearing_cages()["count"].sum())
    1703
    """
    return _load("bearing_cages")


def load_breast_cancer() -> pd.DataFrame:
    """Days to recurrence or death of 686 patients, censored. The risk rises, then falls.

    From the German Breast Cancer Study Group, as in Royston, P. and Altman, D. G. (2013). External
    validation of a Cox prognostic model: principles and methods. BMC Medical Research
    Methodology, 13, 33.

    Examples
    --------
    >>> sb.datasets.load_breast_cancer().shape
    (686, 2)
    """
    return _load("breast_cancer")


def load_generator_fans() -> pd.DataFrame:
    """Hours to failure of 70 diesel engine fans, of which 58 are censored.

    Meeker, W. Q. and Escobar, L. A. (1998). Statistical Methods for Reliability Data. Wiley.

    Examples
    --------
    >>> sb.datasets.load_generator_fans().shape
    (70, 2)
    """
    return _load("generator_fans")


def load_guinea_pigs() -> pd.DataFrame:
    """Days survived by 72 guinea pigs given tubercle bacilli: study M, regimen 4.3.

    Bjerkedal, T. (1960). Acquisition of resistance in guinea pigs infected with different doses
    of virulent tubercle bacilli. American Journal of Hygiene, 72, 130-148.

    Examples
    --------
    >>> sb.datasets.load_guinea_pigs().shape
    (72, 2)
    """
    return _load("guinea_pigs")


def load_heart_transplants() -> pd.DataFrame:
    """Days survived by 184 patients of the Stanford heart transplant programme, censored.

    Escobar, L. A. and Meeker, W. Q. (1992). Assessing influence in regression analysis with
    censored data. Biometrics, 48, 507-528.

    Examples
    --------
    >>> sb.datasets.load_heart_transplants().shape
    (184, 2)
    """
    return _load("heart_transplants")


def load_insulating_fluid() -> pd.DataFrame:
    """Minutes to breakdown of an insulating fluid at 34 kV.

    Nelson, W. (1982). Applied Life Data Analysis. Wiley.

    Examples
    --------
    >>> sb.datasets.load_insulating_fluid().shape
    (19, 2)
    """
    return _load("insulating_fluid")


def load_angina() -> pd.DataFrame:
    """Years survived by 2,418 men with angina, as a life table.

    Lee, E. T. and Wang, J. W. (2003). Statistical Methods for Survival Data Analysis. Wiley.

    Examples
    --------
    >>> int(sb.datasets.load_angina()["count"].sum())
    2418
    """
    return _load("angina")


def load_mgus() -> pd.DataFrame:
    """Months to the first of two competing events in 1,384 patients with a monoclonal gammopathy.

    `cause` is "progression" or "death", and missing for those censored. There is also `sex`.

    Kyle, R. A. and others (2002). A long-term study of prognosis in monoclonal gammopathy of
    undetermined significance. New England Journal of Medicine, 346, 564-569. As `mgus2` in R's survival.

    Examples
    --------
    >>> sb.datasets.load_mgus()["cause"].value_counts().to_dict()
    {'death': 860, 'progression': 115}
    """
    return _load("mgus")


def load_motorettes() -> pd.DataFrame:
    """Hours to the failure of insulation in 40 small motors, tested at four temperatures in `celsius`.

    Nelson, W. and Hahn, G. J. (1972). Linear estimation of a regression relationship from censored
    data, part I. Technometrics, 14, 247-269. They were designed to run at 130 degrees.

    Examples
    --------
    >>> sb.datasets.load_motorettes().shape
    (40, 3)
    """
    return _load("motorettes")


def load_tamoxifen() -> pd.DataFrame:
    """The patients of `load_breast_cancer`, with their `arm` and whether they were past the `menopause`.

    The source is the same. It is `gbsg` in R's survival.

    Examples
    --------
    >>> sb.datasets.load_tamoxifen()["arm"].value_counts().to_dict()
    {'no tamoxifen': 440, 'tamoxifen': 246}
    """
    return _load("tamoxifen")


def load_turbine_parts() -> pd.DataFrame:
    """Days to a crack in 167 turbine parts, all inspected at the same eight times.

    Meeker, W. Q. and Escobar, L. A. (1998). Statistical Methods for Reliability Data. Wiley.

    Examples
    --------
    >>> int(sb.datasets.load_turbine_parts()["count"].sum())
    167
    """
    return _load("turbine_parts")


def load_turbine_wheels() -> pd.DataFrame:
    """Hundreds of hours to a crack in 432 turbine wheels, each inspected once.

    Meeker, W. Q. and Escobar, L. A. (1998). Statistical Methods for Reliability Data. Wiley.

    Examples
    --------
    >>> int(sb.datasets.load_turbine_wheels()["count"].sum())
    432
    """
    return _load("turbine_wheels")


def load_valve_seats() -> pd.DataFrame:
    """Ages in days at which valve seats were replaced in each `engine`, and at which its watch ended.

    Nelson, W. (1995). Confidence limits for recurrence data, applied to cost or number of product
    repairs. Technometrics, 37, 147-157.

    Examples
    --------
    >>> sb.datasets.load_valve_seats().shape
    (89, 3)
    """
    return _load("valve_seats")
