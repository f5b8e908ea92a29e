"""Run times as ratios to peers, at equal accuracy."""
