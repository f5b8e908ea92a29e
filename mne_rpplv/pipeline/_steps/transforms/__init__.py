"""The notch, a new rate and a new reference, computed as the samples are read."""
