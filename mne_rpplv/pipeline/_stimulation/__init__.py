"""From a recording of single pulses to its map and report."""
