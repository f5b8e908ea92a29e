"""Estimating how the sources are mixed, in order to undo it."""
