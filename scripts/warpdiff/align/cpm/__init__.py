"""The Continuous Profile Model, trained by EM (Listgarten 2007, chapter 4)."""
