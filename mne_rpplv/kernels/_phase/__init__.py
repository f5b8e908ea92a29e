"""Phase synchrony and phase transfer entropy."""
