"""The steps of the rules in ``blocks.smk``."""
