"""The steps of the rules in ``transfers.smk``."""
