"""Looking for Ctrl-C during work that does not hold the GIL. ``spend`` is in polling.pxd."""

from cpython.exc cimport PyErr_CheckSignals


cdef class Polled:
    """Long work. ``on_poll``, if set, is called at each look, and stops the work by raising."""


cdef int poll(Polled job) except -1:
    job.work_since_poll = 0
    PyErr_CheckSignals()
    if job.on_poll is not None:
        job.on_poll()
    return 0
