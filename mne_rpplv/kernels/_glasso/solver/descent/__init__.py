"""The block coordinate descent, which solves the usual problems faster."""
