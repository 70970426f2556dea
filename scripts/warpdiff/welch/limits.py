"""Limits on Welch's t. They stand apart so that using them does not load numba."""

LEAST_ERROR = 1e-4  # of the class means; well above rounding, far below real noise
LEAST_REPORTED = 0.25  # a lower summit is not listed
