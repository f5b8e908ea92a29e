"""Speed against peers, and accuracy against known truths."""
