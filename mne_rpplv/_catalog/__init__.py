"""Every measure by name: its options, its record, and how its edges are ranked."""
