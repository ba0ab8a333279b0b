"""Threads that take one short step together, without the GIL. The caller is member 0."""

import threading

cimport cython
from cpython.pythread cimport (
    NOWAIT_LOCK,
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)

from .._threads import count_cores

cdef enum:
    # To wake a thread takes about as long as a step, so one that has its own core tries this often
    # before it sleeps.
    SPINS = 20_000


@cython.final
cdef class Team:
    """It serves once, from ``start`` to ``stop``."""

    def __cinit__(self, int size):
        self.size = max(1, min(size, MOST_MEMBERS))
        self.n_spins = SPINS if 1 < self.size <= count_cores() else 0
        self.threads = []
        for member in range(1, self.size):
            self.go[member], self.done[member] = PyThread_allocate_lock(), PyThread_allocate_lock()
            if not (self.go[member] and self.done[member]):
                raise MemoryError("no memory for a lock")
            PyThread_acquire_lock(self.go[member], NOWAIT_LOCK)
            PyThread_acquire_lock(self.done[member], NOWAIT_LOCK)

    def __dealloc__(self):
        for member in range(1, self.size):
            if self.go[member]:
                PyThread_free_lock(self.go[member])
            if self.done[member]:
                PyThread_free_lock(self.done[member])

    def serve(self, int member):
        with nogil:
            self.wait_for(self.go[member])
            while self.task:
                self.task(self.context, member)
                PyThread_release_lock(self.done[member])
                self.wait_for(self.go[member])

    cdef int start(self) except -1:
        for member in range(1, self.size):
            thread = threading.Thread(target=self.serve, args=(member,), name="aspr", daemon=True)
            thread.start()
            self.threads.append(thread)
        return 0

    cdef void run(self, Task task, void* context) noexcept nogil:
        """Each member does the task, and this returns when all have."""
        self.task, self.context = task, context
        for member in range(1, self.size):
            PyThread_release_lock(self.go[member])
        task(context, 0)
        for member in range(1, self.size):
            self.wait_for(self.done[member])

    cdef void wait_for(self, PyThread_type_lock lock) noexcept nogil:
        for _ in range(self.n_spins):
            if PyThread_acquire_lock(lock, NOWAIT_LOCK):
                return
        PyThread_acquire_lock(lock, WAIT_LOCK)

    cdef int stop(self) except -1:
        self.task = NULL
        for member in range(1, self.size):
            PyThread_release_lock(self.go[member])
        for thread in self.threads:
            thread.join()
        return 0
