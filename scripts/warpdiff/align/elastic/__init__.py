"""Elastic analysis of square-root slope functions (Tucker 2012; Srivastava et al. 2011)."""
