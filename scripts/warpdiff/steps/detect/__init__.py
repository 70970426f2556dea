"""The steps of the rules in ``detect.smk``."""
