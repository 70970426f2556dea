"""From identified peptides to proteins: matching, tests and abundance."""
