"""A BIDS dataset in, a derivative out."""
