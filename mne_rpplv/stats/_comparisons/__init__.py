"""Permutation tests of the difference between two conditions or two groups."""
