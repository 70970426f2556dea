"""The steps of the rules in ``binning.smk``."""
