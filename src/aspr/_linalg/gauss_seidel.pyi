# Only other Cython modules can call this one; see gauss_seidel.pxd.
