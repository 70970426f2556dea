"""The thesis's spatial Welch t, and the q-values of its summits."""
