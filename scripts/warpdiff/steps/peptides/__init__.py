"""The steps of the rules in ``peptides.smk``."""
