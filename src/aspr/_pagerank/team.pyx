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

from .._support.threads import count_cores

cdef enum:
    # To wake a thread takes about as long as a step, so one that has its own core tries this often
    # before it sleeps. Where a thread has missed its step, cores are scarce, and all try less.
    SPINS = 2048


cdef void wait_for(PyThread_type_lock lock, int n_spins) noexcept nogil:
    for _ in range(n_spins):
        if PyThread_acquire_lock(lock, NOWAIT_LOCK):
            return
    PyThread_acquire_lock(lock, WAIT_LOCK)


@cython.final
cdef class Team:
    """It serves once, from ``start`` to ``stop``."""

    def __cinit__(self, int size):
        self.size = max(1, min(size, MOST_MEMBERS))
        self.n_spins = self.most_spins = SPINS if 1 < self.size <= count_cores() else 0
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
        cdef int n_spins
        with nogil:
            wait_for(self.go[member], 0)
            while self.task:
                self.task(self.context, member)
                n_spins = self.n_spins
                PyThread_release_lock(self.done[member])
                wait_for(self.go[member], n_spins)

    cdef int start(self) except -1:
        for member in range(1, self.size):
            thread = threading.Thread(target=self.serve, args=(member,), name="aspr", daemon=True)
            thread.start()
            self.threads.append(thread)
        return 0

    cdef void run(self, Task task, void* context) noexcept nogil:
        """Do the task for each member, and return when all are done.

        Whoever takes a member's lock does its part. So the caller does not wait for a thread that
        has found no core, and does that thread's part too.
        """
        cdef bint is_taken[MOST_MEMBERS]
        cdef bint has_missed = False
        self.task, self.context = task, context
        for member in range(1, self.size):
            PyThread_release_lock(self.go[member])
        task(context, 0)
        for member in range(1, self.size):
            is_taken[member] = not PyThread_acquire_lock(self.go[member], NOWAIT_LOCK)
            if not is_taken[member]:
                task(context, member)
                has_missed = True
        for member in range(1, self.size):
            if is_taken[member]:
                wait_for(self.done[member], self.n_spins)
        self.n_spins = 0 if has_missed else min(self.n_spins + SPINS // 32, self.most_spins)

    cdef int stop(self) except -1:
        self.task = NULL
        for member in range(1, self.size):
            PyThread_release_lock(self.go[member])
        for thread in self.threads:
            thread.join()
        return 0
