"""Accuracy against papers, planted truths and real recordings."""
