"""In order: reading, channels, period, preprocessing, estimation and findings."""
