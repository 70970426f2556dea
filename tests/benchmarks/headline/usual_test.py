"""The field's usual test of a feature table. It uses none of warpdiff's statistics."""

import numpy as np
import pandas as pd
from scipy import optimize, special, stats


def normalised_logs(areas):
    """Return log2 areas after PQN, with half of each feature's minimum in its gaps."""
    areas = areas.where(areas > 0)
    quotients = areas.div(areas.median(axis=1), axis=0)
    scaled = areas / quotients.median()
    return np.log2(scaled.T.fillna(scaled.min(axis=1) / 2).T)


def limma_p_values(cases, controls):
    """Return the moderated t's p-values for (feature, sample) logs (Smyth 2004)."""
    counts = cases.shape[1], controls.shape[1]
    df = sum(counts) - 2
    residuals = np.hstack([side - side.mean(axis=1, keepdims=True) for side in (cases, controls)])
    variance = (residuals**2).sum(axis=1) / df
    z = np.log(variance.clip(min=1e-5 * np.median(variance)))
    unexplained = z.var(ddof=1) - special.polygamma(1, df / 2)
    prior_df = 1e6
    if unexplained > 2 / prior_df:
        prior_df = optimize.brentq(lambda d: special.polygamma(1, d / 2) - unexplained, 1e-2, 1e7)
    bias = [special.digamma(each / 2) - np.log(each / 2) for each in (df, prior_df)]
    prior = np.exp(z.mean() - bias[0] + bias[1])
    posterior = (prior_df * prior + df * variance) / (prior_df + df)
    error = np.sqrt(posterior * (1 / counts[0] + 1 / counts[1]))
    return 2 * stats.t.sf(abs(cases.mean(axis=1) - controls.mean(axis=1)) / error, df + prior_df)


def usual_test(areas, is_case):
    """Return ``up_in`` and ``q_value`` of the features that half of either class shows."""
    is_seen = areas.to_numpy() > 0
    rate = np.maximum(is_seen[:, is_case].mean(axis=1), is_seen[:, ~is_case].mean(axis=1))
    logs = normalised_logs(areas[rate >= 0.5])
    cases, controls = (logs.to_numpy()[:, side] for side in (is_case, ~is_case))
    up_in = np.where(cases.mean(axis=1) > controls.mean(axis=1), "case", "control")
    q_value = stats.false_discovery_control(limma_p_values(cases, controls))
    return pd.DataFrame({"up_in": up_in, "q_value": q_value}, logs.index)
