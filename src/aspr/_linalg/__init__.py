"""Solvers of the linear system on the admitted set, which the outer loops call."""
