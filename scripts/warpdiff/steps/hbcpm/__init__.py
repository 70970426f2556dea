"""The steps of the rules in ``hbcpm.smk``."""
