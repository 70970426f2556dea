"""The switches and the constants of the moderated test."""

from dataclasses import dataclass

FEWEST_ROWS = 50  # Nothing is learnt about the runs, or about the share of changes, from fewer.

FEWEST_UNITS_TO_CLIP = 16  # With fewer, a row's median and scale are too unsure.
CLIP = 1.75  # Logs level off at so many standard deviations from their row's median.

TREND_KNOTS = 5  # The variances' trend is a broken line with at most so many corners.
ROWS_PER_KNOT = 100
MOST_EXTRA_WEIGHT = 3.0  # No row's prior counts for much more than this times the usual weight.

MOST_FACTORS = 20
ROWS_PER_FACTOR = 20  # A regression on more factors would fit the rows' own differences.
FACTOR_WINDOW = 2.0  # Rows that are more standard errors off hardly count towards a slope.
FACTOR_WEIGHT = 0.05  # The factor-adjusted test gets this share of the chance of a false call.
FACTOR_WEIGHT_ROWS = 50  # That share is a first guess, which is worth so many discoveries.
MOST_FACTOR_WEIGHT = 0.5
FACTOR_GATE = 0.3  # It counts only where the plain p-value is below this.
FILLING_GATE = 0.15  # Expected values in gaps count only where the fold change has a lower p-value.

LEAST_ERROR = 0.4  # This is a share of the median error. More would cost small, steady changes.
RARE = 0.01  # Scores of rows with unequal degrees of freedom agree at this p-value.
SYSTEMATIC_ERROR = 0.015  # A marker's pull on the warp can move a whole class's areas so much.
LEAKING_T = 4.0  # From this t on, a row's change may leak into the rows that overlap it.
OVERLAP_ERROR = 0.1  # Even an unchanged neighbour moves a wholly overlapped row's log so much.
MOST_FOREIGN_CHANGE = 1.4  # A neighbour that changes more than fourfold leaks hardly more.
FEWEST_TO_SHARE = 4  # If so many unscaled rows all change alike, the samples' amounts may differ.
# Two against two can be divided in only three ways, so whatever else parts the samples often goes
# with the classes. There alone, errors widen with the bulk of the scores, up to a limit.
FEWEST_DIVISIONS = 3
MOST_WIDENING = 2.0

LEAST_UNCHANGED = 0.4  # Correlated rows can feign a smaller share of unchanged ones.
MOST_ROWS = 0.6  # If this share has a p-value below 0.05, most rows differ.
WIDE_SPREAD = 1.5  # Scores that scatter so much more than chance mean that most rows differ.


@dataclass(frozen=True)
class Options:
    """With every switch off, the test is limma's moderated t with Benjamini-Hochberg q-values.

    Users set only ``permutations``, ``seed`` and ``hidden_factors``. The other switches are there
    to measure what each stage gains. With no permutations there are no q-values, and with one,
    which is the true labelling, they rest on normal errors alone.
    """

    permutations: int = 1000
    seed: int = 0
    hidden_factors: bool = True
    clipping: bool = True
    unequal_variances: bool = True
    variance_trend: bool = True
    drift_error: bool = True
    leak_error: bool = True
    error_floor: bool = True
    unchanged_share: bool = True
