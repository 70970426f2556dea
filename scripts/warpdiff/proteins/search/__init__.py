"""The database search of MS2 spectra: its database, engine, tolerances, rescoring and FDR."""
