"""What lies behind a network: the views and the anatomy."""
