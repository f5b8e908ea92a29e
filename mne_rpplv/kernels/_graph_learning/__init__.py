"""Graphs on which signals are smooth."""
