"""The steps of the rules in ``report.smk``."""
