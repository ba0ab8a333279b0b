# Only other Cython modules can call this one; see cg.pxd.
