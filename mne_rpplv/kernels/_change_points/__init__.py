"""Change points in a series of vectors."""
