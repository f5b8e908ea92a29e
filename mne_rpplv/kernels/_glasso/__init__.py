"""The time-varying graphical lasso: its problem, blocks, solver and penalties."""
