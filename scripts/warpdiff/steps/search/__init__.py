"""The steps of the rules in ``search.smk``."""
