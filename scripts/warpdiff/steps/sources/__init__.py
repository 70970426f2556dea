"""The steps of the rules in ``sources.smk``."""
