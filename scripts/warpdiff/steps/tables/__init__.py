"""The steps of the rules in ``tables.smk``."""
