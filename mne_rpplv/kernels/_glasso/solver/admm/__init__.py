"""The ADMM, which solves every problem."""
