"""The steps of the rules in ``learn.smk``."""
