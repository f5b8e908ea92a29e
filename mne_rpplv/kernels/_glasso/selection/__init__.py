"""The automatic choice of sparsity and smoothness."""
