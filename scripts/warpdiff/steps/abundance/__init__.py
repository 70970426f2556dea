"""The steps of the rules in ``abundance.smk``."""
