"""What cannot be used: gaps, flat and faulty channels, drift and lost rank."""
