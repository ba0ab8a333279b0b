"""Every input becomes one checked, immutable CSR matrix with labels."""
