"""The warning and the errors that several layers raise."""

import sys
import warnings

OURS = ("aspr", "functools", "contextlib")
LOAD = "load it first: by G.load() if it is from SQL, and else as by aspr.Graph.from_edges"


def _join_scikit_learn(ours: type[Exception]) -> None:
    """Make ours a subclass of its namesake there, so that a handler or filter of that catches it.

    This waits until one is made, since whoever names scikit-learn's class has imported it by then.
    """
    theirs = getattr(sys.modules.get("sklearn.exceptions"), ours.__name__, None)
    if isinstance(theirs, type) and not issubclass(ours, theirs):
        ours.__bases__ = (*ours.__bases__, theirs)


class _Warning(UserWarning):
    """Python lets a class gain a base only if its first one is not built in."""

    def __init__(self, *arguments: object) -> None:
        _join_scikit_learn(ConvergenceWarning)
        super().__init__(*arguments)


class _Error(ValueError, AttributeError):
    def __init__(self, *arguments: object) -> None:
        _join_scikit_learn(NotFittedError)
        super().__init__(*arguments)


class ConvergenceWarning(_Warning):
    """A solver stopped short of its tolerance. What it reports of its answer is still true.

    It is a ``UserWarning``, and a filter for scikit-learn's warning of this name applies to it.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     model = aspr.ISTA(max_iter=1).fit(nx.path_graph(9), 0)
    >>> caught[0].category is aspr.ConvergenceWarning, model.converged_
    (True, False)
    """

    __module__ = "aspr"


class NotFittedError(_Error):
    """A result was asked of an estimator before ``fit``.

    It is a ``ValueError`` and an ``AttributeError``, and scikit-learn's error of this name too.

    Examples
    --------
    >>> aspr.ASPR().top()
    Traceback (most recent call last):
    aspr.NotFittedError: this ASPR is not fitted; call fit(G, seed)
    """

    __module__ = "aspr"


class WholeGraphError(ValueError, TypeError):
    """Its argument says what was asked for."""

    def __str__(self) -> str:
        return f"{self.args[0]} needs the whole graph, which a LazyGraph never reads; {LOAD}"


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """A warning that points at the user's call, however deep in the package it arises."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in OURS:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
