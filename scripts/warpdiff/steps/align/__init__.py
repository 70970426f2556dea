"""The steps of the rules in ``align.smk``."""
