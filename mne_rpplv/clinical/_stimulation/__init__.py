"""Responses to single electrical pulses."""
