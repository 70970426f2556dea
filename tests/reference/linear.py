"""The F statistic of a linear model, by statsmodels."""

import warnings

import pandas as pd
from statsmodels.formula.api import ols


def f_statistics(logs, columns, without, tested):
    """(row, 2): F and its p-value, for the part ``tested`` added to the formula ``without``."""
    sheet, found = pd.DataFrame(columns).rename(columns={"class": "group"}), []
    for row in logs:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of the columns that subjects make redundant
            small, large = (
                ols(f"y ~ {formula}", sheet.assign(y=row)).fit()
                for formula in (without, f"{without} + {tested}")
            )
            found.append(large.compare_f_test(small)[:2])
    return found
