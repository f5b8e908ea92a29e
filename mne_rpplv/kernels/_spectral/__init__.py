"""Cross-spectra, and their regularised graphical models."""
