"""Bands, filters, windows and the cells that they make."""
