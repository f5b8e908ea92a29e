"""Recordings, arrays and text tables, as they come in."""
