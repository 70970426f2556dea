"""Groups the isotopes, charge states, adducts and fragments of each compound."""
