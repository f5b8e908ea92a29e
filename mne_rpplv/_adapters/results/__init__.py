"""Connectivity objects: writing, reading and ranking them."""
