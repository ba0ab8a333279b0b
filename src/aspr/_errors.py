"""The warning and the error that callers may want to catch by name."""


class ConvergenceWarning(UserWarning):
    """A solver stopped short of its tolerance. What it reports of its answer is still true.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     model = aspr.ISTA(max_iter=1).fit(nx.path_graph(9), 0)
    >>> caught[0].category is aspr.ConvergenceWarning, model.converged_
    (True, False)
    """

    __module__ = "aspr"


class NotFittedError(ValueError, AttributeError):
    """A result was asked of an estimator before ``fit``.

    Examples
    --------
    >>> aspr.ASPR().top()
    Traceback (most recent call last):
    aspr.NotFittedError: this ASPR is not fitted; call fit(G, seed)
    """

    __module__ = "aspr"
