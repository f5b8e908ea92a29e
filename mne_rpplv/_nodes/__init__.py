"""What a node is called, and where it lies."""
