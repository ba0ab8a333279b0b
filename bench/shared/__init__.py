"""What the benchmarks share. No script imports another."""
