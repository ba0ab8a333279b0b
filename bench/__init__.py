"""Benchmarks. Run each from the root of the repository, as in ``python -m bench.grid``."""

import os

# Every contestant runs on one thread.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
