"""A changing graph's labels and rows, and the changes themselves, each of which is all or nothing.

A change first does all that can fail. It then writes the rows, which it can undo, and from there on
it neither allocates nor runs bytecode.
"""

cimport cython
from cpython.list cimport PyList_GetItem
from cpython.mem cimport PyMem_Free
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from .._workspace.arrays cimport resize
from .._workspace.kernels cimport aspr_column, aspr_column_length, aspr_matrix
from .._workspace.polling cimport look, look_at_times
from .._workspace.problem cimport Matrix
from .arena cimport Arena
from .kernels cimport (
    ASPR_ADD,
    ASPR_REMOVE,
    ASPR_REPLACE,
    aspr_action,
    aspr_arena_undo,
    aspr_arena_view,
    aspr_change,
    aspr_edit,
    aspr_ids_prefetch,
    aspr_sum_value,
)
from .names cimport LabelIndex
from .sides cimport Sides
from .turns cimport Queue, Turn, new_turn

from .._building.edges import describe_bad_weight
from .._building.spellings import warn_of_twin

ADD, REPLACE, REMOVE = ASPR_ADD, ASPR_REPLACE, ASPR_REMOVE

cdef list NO_NODES = []
# Below the largest float64 by more than the rounding of any other way to sum the weights.
cdef double LARGEST_VOLUME = 1.797e308


@cython.final
cdef class Edits:
    """The changes of one call to the edges out, and on a directed graph to the edges in."""

    cdef aspr_edit each[2]
    cdef int count
    cdef int64_t n_read

    def __dealloc__(self):
        PyMem_Free(self.each[0].after)

    cdef int reserve(self, int64_t n_edges, bint directed) except -1:
        resize(&self.each[0].after, 4 * n_edges * sizeof(aspr_change))
        self.count = 1 + directed
        self.each[1].after = self.each[0].after + n_edges
        self.each[0].before = self.each[1].after + n_edges
        self.each[1].before = self.each[0].before + n_edges
        return 0

    cdef void request(self, int32_t tail, int32_t head, double weight) noexcept:
        cdef aspr_edit* mirror = &self.each[self.count - 1]
        self.each[0].after[self.each[0].n_requests] = aspr_change(tail, head, weight)
        self.each[0].n_requests += 1
        if tail != head or self.count == 2:
            mirror.after[mirror.n_requests] = aspr_change(head, tail, weight)
            mirror.n_requests += 1

    cdef int request_edges_of(
        self, const aspr_matrix* rows, int32_t node, int32_t target, dict targets
    ) except -1:
        """Copy a node's edges to ``target``, with ``targets`` as new ends, or else remove them."""
        cdef bint stays = targets is not None
        cdef int32_t other
        cdef double weight
        self.n_read += 1
        look_at_times(self.n_read)
        if rows.diagonal:
            self.request(target, target, stays * rows.diagonal[node])
        for way in range(self.count):
            span = aspr_column(&rows[way], node)
            for e in range(span[0], span[1]):
                self.n_read += 1
                look_at_times(self.n_read)
                other = rows[way].columns[e]
                other = targets.get(other, other) if stays else other
                weight = stays * (rows[way].weights[e] if rows[way].weights else 1)
                if other >= 0:
                    self.request(other if way else target, target if way else other, weight)
        return 0


@cython.final
cdef class Column:
    """A list of labels or an int64 array. A single label stands for any number of copies."""

    cdef list labels
    cdef const int64_t[:] integers
    cdef Py_ssize_t stride

    cdef object label_at(self, Py_ssize_t i):
        i *= self.stride
        return self.integers[i] if self.labels is None else self.labels[i]

    cdef int32_t locate(self, LabelIndex names, Py_ssize_t i, bint may_add) except -2:
        look_at_times(i)
        if self.labels is None:
            if i + 16 < self.integers.shape[0]:
                aspr_ids_prefetch(&names.ids, self.integers[i + 8], self.integers[i + 16])
            return names.locate_id(self.integers[i * self.stride], may_add)
        if may_add:
            return names.locate(self.labels[i * self.stride], True)
        position = names.find(self.labels[i * self.stride])
        return position if position >= 0 else min(names.locate(self.label_at(i), False), -1)


cdef Column column_of(object values):
    cdef Column column = Column.__new__(Column)
    if type(values) is list:
        column.labels = values
    else:
        column.integers = values
    column.stride = len(values) > 1
    return column


@cython.final
cdef class Store:
    """``present`` is the Python view of the graph as it is, made by ``make_view`` on demand."""

    cdef readonly LabelIndex names
    cdef readonly bint directed
    cdef Arena outgoing
    cdef Arena incoming
    cdef Queue queue
    cdef Sides sides
    cdef object make_view
    cdef object present

    def __cinit__(self, LabelIndex names not None, bint directed, make_view):
        self.names, self.directed, self.make_view = names, directed, make_view
        self.outgoing = Arena()
        self.incoming = Arena() if directed else self.outgoing
        self.queue = Queue()
        self.sides = Sides(names)

    def fill(self, labels, Matrix outgoing not None, Matrix incoming not None):
        """Start as a copy of a graph, with those of its labels that ``names`` does not have."""
        cdef Column column = column_of(labels)
        for i in range(len(labels)):
            column.locate(self.names, i, True)
        if self.names.ids.n != outgoing.c.n:
            raise ValueError("two nodes have labels that are equal; give each node its own name")
        outgoing.check_rows()
        incoming.check_rows()
        self.outgoing.copy(&outgoing.c)
        if self.directed:
            self.incoming.copy(&incoming.c)

    def reading(self):
        """A context in which the graph does not change. It gives the view."""
        cdef Reading reading = Reading.__new__(Reading)
        reading.store, reading.turn = self, new_turn(self.queue, False)
        return reading

    cdef Turn begin_change(self):
        cdef Turn turn = new_turn(self.queue, True)
        turn.begin()
        self.present = None
        return turn

    def change_edges(self, Py_ssize_t count, sources, targets, weights, aspr_action action):
        """``weights`` is one float or an array. No one else holds a list of labels."""
        cdef Column tails = column_of(sources), heads = column_of(targets)
        cdef Edits edits = Edits.__new__(Edits)
        cdef bint is_one = type(weights) is float, is_done = False
        cdef const double[::1] each = None if is_one else weights
        cdef double weight = weights if is_one else 0
        cdef int32_t tail, head
        cdef Py_ssize_t i
        edits.reserve(count, self.directed)
        cdef Turn turn = self.begin_change()
        cdef int32_t n_before = self.names.ids.n
        cdef bint had_booleans = self.names.has_booleans
        try:
            for i in range(count):
                tail = tails.locate(self.names, i, action != ASPR_REMOVE)
                head = heads.locate(self.names, i, action != ASPR_REMOVE)
                if not is_one:
                    weight = each[i]
                if tail < 0 or head < 0:
                    raise ValueError(
                        f"there is no edge ({tails.label_at(i)!r}, {heads.label_at(i)!r}) to "
                        f"remove: {(tails if tail < 0 else heads).label_at(i)!r} is not a node")
                if not 0 <= weight < INFINITY:
                    raise ValueError(describe_bad_weight(self.name_edge(tail, head), weight))
                edits.request(tail, head, weight + 0)
            self.doubt_spellings(n_before)
            self.commit(edits, action, n_before)
            is_done = True
        finally:
            if not is_done:
                self.names.truncate(n_before)
                self.names.has_booleans = had_booleans
            turn.end()

    cdef int doubt_spellings(self, int32_t first) except -1:
        """Of the new labels that are integers among others, or text that is no plain word."""
        if first == self.names.ids.n or self.names.are_integers:
            return 0
        for position in range(first, self.names.ids.n):
            look_at_times(position - first)
            label = self.names.label_at(position)
            if type(label) is int or (
                type(label) is str and not (label.isascii() and label.isidentifier())
            ):
                if warn_of_twin(label, self.names.find):
                    break
        return 0

    def add_nodes(self, labels):
        cdef Column column = column_of(labels)
        cdef Edits edits = Edits.__new__(Edits)
        cdef bint is_done = False
        edits.reserve(0, self.directed)
        cdef Turn turn = self.begin_change()
        cdef int32_t n_before = self.names.ids.n
        cdef bint had_booleans = self.names.has_booleans
        try:
            for i in range(len(labels)):
                column.locate(self.names, i, True)
            self.doubt_spellings(n_before)
            self.commit(edits, ASPR_ADD, n_before)
            is_done = True
        finally:
            if not is_done:
                self.names.truncate(n_before)
                self.names.has_booleans = had_booleans
            turn.end()

    def remove_nodes(self, labels):
        cdef Column column = column_of(labels)
        cdef dict targets = {}
        cdef int32_t position
        cdef Turn turn = self.begin_change()
        try:
            for i in range(len(labels)):
                position = column.locate(self.names, i, False)
                if position < 0:
                    raise ValueError(f"the label {column.label_at(i)!r} is not a node of the graph")
                targets[position] = -1
            self.drop(targets)
        finally:
            turn.end()

    cdef int drop(self, dict targets) except -1:
        """The nodes that are the keys go, and the last nodes move into the positions they leave."""
        cdef list gone = list(targets), moved = [], holes = []
        cdef int32_t position, n = self.names.ids.n, n_left = n - <int32_t>len(gone)
        for hole in gone:
            if hole < n_left:
                holes.append(hole)
        for position in range(n_left, n):
            look_at_times(position - n_left)
            if position not in targets:
                targets[position] = holes[len(moved)]
                moved.append(position)
        if moved:
            self.names.reserve(n, len(moved))
        cdef Edits edits = self.renumbering(targets)
        self.sides.mark_new(n)
        self.write(edits, ASPR_REPLACE)
        self.sides.follow(gone, moved, holes)
        for position in gone:
            self.names.forget(position)
        for j in range(len(moved)):
            self.names.move(<object>PyList_GetItem(moved, j), <object>PyList_GetItem(holes, j))
        self.names.ids.n = n_left
        return 0

    cdef Edits renumbering(self, dict targets):
        """Requests that take all edges from these nodes, and give them to their targets or none."""
        cdef aspr_matrix rows[2]
        rows[0] = aspr_arena_view(&self.outgoing.c, self.names.ids.n)
        rows[1] = aspr_arena_view(&self.incoming.c, self.names.ids.n)
        cdef Edits edits = Edits.__new__(Edits)
        cdef int64_t n_edges = 0
        cdef int32_t node, target
        for node in targets:
            for way in range(1 + self.directed):
                n_edges += aspr_column_length(&rows[way], node) + 1
        edits.reserve(2 * n_edges, self.directed)
        for node in targets:
            edits.request_edges_of(rows, node, node, None)
        for node, target in targets.items():
            if target >= 0:
                edits.request_edges_of(rows, node, target, targets)
        return edits

    cdef int commit(self, Edits edits, aspr_action action, int32_t n_before) except -1:
        """Write a change that moves no node."""
        self.sides.mark_new(n_before)
        self.write(edits, action)
        self.sides.follow(NO_NODES, NO_NODES, NO_NODES)
        return 0

    cdef int write(self, Edits edits, aspr_action action) except -1:
        cdef bint is_done = False
        for way in range(edits.count):
            self.plan(self.incoming if way else self.outgoing, &edits.each[way], action)
        try:
            self.outgoing.apply(&edits.each[0])
            self.incoming.apply(&edits.each[1])
            if self.outgoing.c.degrees and aspr_sum_value(&self.outgoing.c.volume) > LARGEST_VOLUME:
                raise ValueError("the sum of the weights is infinite in float64; scale them down")
            is_done = True
        finally:
            if not is_done:
                aspr_arena_undo(&self.outgoing.c, &edits.each[0])
                aspr_arena_undo(&self.incoming.c, &edits.each[1])
        return 0

    cdef int plan(self, Arena arena, aspr_edit* edit, aspr_action action) except -1:
        cdef const aspr_change* refused = NULL
        arena.reserve_rows(self.names.ids.n)
        arena.plan(edit, action, &refused)
        if refused == NULL:
            look()
            return arena.make_room(edit)
        edge = self.name_edge(refused.row, refused.column)
        if action == ASPR_REMOVE:
            raise ValueError(f"there is no edge {edge} to remove, or it is listed twice")
        raise ValueError(f"the weights of the edge {edge} add up to infinity; scale them down")

    cdef str name_edge(self, int32_t tail, int32_t head):
        return f"({self.names.label_at(tail)!r}, {self.names.label_at(head)!r})"

    cdef object view(self):
        """Several readers may each make one, and all then use the first."""
        cdef int32_t n = self.names.ids.n
        with cython.critical_section(self):
            view = self.present
        if view is None:
            view = self.make_view(
                self.names, self.sides, self.outgoing.view(n, self.directed),
                self.incoming.view(n, True) if self.directed else None)
            with cython.critical_section(self):
                if self.present is None:
                    self.present = view
                view = self.present
        return view


@cython.final
cdef class Reading:
    cdef Store store
    cdef Turn turn

    def __enter__(self):
        self.turn.begin()
        try:
            return self.store.view()
        except BaseException:
            self.turn.end()
            raise

    def __exit__(self, kind, error, trace):
        self.turn.end()

    def __dealloc__(self):
        if self.turn is not None:
            self.turn.end()
