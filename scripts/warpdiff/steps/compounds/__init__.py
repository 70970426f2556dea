"""The steps of the rules in ``compounds.smk``."""
