"""The steps of the rules in ``cohort.smk``."""
