"""The steps of the rules in ``matching.smk``."""
