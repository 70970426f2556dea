"""What the compounds may be: their masses, fragment spectra and putative names."""
