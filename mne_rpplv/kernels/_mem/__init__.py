"""Coherent maximum entropy on the mean."""
