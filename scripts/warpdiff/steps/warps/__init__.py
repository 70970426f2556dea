"""The steps of the rules in ``warps.smk``."""
