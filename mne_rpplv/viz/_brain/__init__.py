"""What lies behind a network: views, the MRI and the head."""
