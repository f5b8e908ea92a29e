"""The inside of the time-varying graphical lasso; start reading at ``methods``."""
