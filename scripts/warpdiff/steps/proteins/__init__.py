"""The steps of the rules in ``proteins.smk``."""
