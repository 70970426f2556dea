"""The steps of the rules in ``evaluate.smk``."""
