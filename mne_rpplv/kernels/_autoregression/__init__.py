"""Autoregressive models, and the measures that follow from them."""
