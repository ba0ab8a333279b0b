"""Seeds, results, bad input, and scikit-learn's conventions."""

import copy
import pickle
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from graphs import grid
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import check_is_fitted

import aspr

every_class = pytest.mark.parametrize("kind", [aspr.ASPR, aspr.ISTA, aspr.CDPR])
VECTOR = np.bincount([3, 3, 8], minlength=34)


@pytest.mark.parametrize(
    "seed",
    [
        [3, 8, 3],
        (8, 3, 3),
        np.array([3, 3, 8], np.uint8),
        pd.Index([3, 3, 8]),
        {3: 1e308, 8: 5e307, 5: 0},
        sp.coo_array(VECTOR),
        sp.csr_matrix(VECTOR),
        sp.csc_array(VECTOR[:, None]),
    ],
    ids=lambda seed: type(seed).__name__,
)
def test_forms_of_seed(karate, seed):
    expected = aspr.ASPR().fit(karate, {3: 2, 8: 1}).to_dict()
    assert aspr.ASPR().fit(karate, seed).to_dict() == expected


@pytest.mark.parametrize("seed", [np.int32(3), np.array(3), [3], {3}, range(3, 4), {3: 0.1}])
def test_forms_of_one_seed(karate, seed):
    assert aspr.ASPR().fit(karate, seed).to_dict() == aspr.ASPR().fit(karate, 3).to_dict()


def test_seeds_are_labels_never_positions():
    G = aspr.Graph(nx.Graph([((0, 1), 1), (1, 0), (0, "ab")]))
    model = aspr.ASPR(0.2, 0.9)
    assert model.fit(G, (0, 1)).nodes_.tolist() == [(0, 1)]
    assert model.fit(G, [0, 1]).nodes_.tolist() == [1, 0]
    assert model.fit(G, "ab").support_.tolist() == [3]


@pytest.mark.parametrize(
    ("seed", "error", "message"),
    [
        (34, ValueError, "seed 34 is not a node.*0 to 33"),
        (-1, ValueError, "seed -1"),
        ("0", ValueError, "seed '0'"),
        (None, ValueError, "seed None"),
        (True, ValueError, "seed True"),
        (np.array([0, 99]), ValueError, "seed 99"),
        ([], ValueError, "empty"),
        ({}, ValueError, "empty"),
        ({0: -1, 1: 2}, ValueError, "weight of 0 is -1"),
        ({0: np.nan}, ValueError, "NaN"),
        ({0: 0}, ValueError, "all zero"),
        ({0: "a"}, TypeError, "real numbers"),
        (sp.coo_array((34,)), ValueError, "all zero"),
        (sp.coo_array(np.ones(5)), ValueError, "length 34"),
        (pd.Series([1, 2]), TypeError, r"tolist\(\).*to_dict\(\)"),
        (np.full(34, 1.0), ValueError, "labels or weights"),
        (np.eye(34, dtype=int)[5], ValueError, "labels or weights"),
        (np.eye(34, dtype=int)[5].tolist(), ValueError, "labels or weights"),
        (np.eye(2, dtype=int), ValueError, "1-D"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_seeds_leave_the_estimator_as_it_was(karate, seed, error, message):
    model = aspr.ASPR().fit(karate, 0)
    before = model.to_dict()
    with pytest.raises(error, match=message):
        model.fit(karate, seed)
    assert model.to_dict() == before


def test_an_unknown_seed_gets_near_matches():
    with pytest.raises(ValueError, match="did you mean 'Valjean'"):
        aspr.ASPR().fit(nx.les_miserables_graph(), "valjaen")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("rho", [0, -1.0, np.nan, np.inf, "1e-4", None]),
        ("alpha", [0, 1, 1.5, np.nan, True]),
        ("tol", [0, -1, np.nan]),
        ("gap_tol", [0, np.inf]),
        ("max_iter", [0, 2.5]),
        ("inner", ["newton", None]),
        ("early_stop", [-1, 3]),
        ("stop", ["gradient", "never", None]),
        ("update_constraints", [True]),
        ("low_memory", ["no"]),
        ("warm_start", [None]),
    ],
)
def test_bad_parameters_are_named_at_fit(karate, name, values):
    for value in values:
        model = aspr.ASPR(**{name: value})
        with pytest.raises((ValueError, TypeError), match=name):
            model.fit(karate, 0)
        assert not hasattr(model, "kkt_")


def test_a_warning_raised_as_an_error_changes_nothing(karate):
    model = aspr.ASPR().fit(karate, 0)
    with warnings.catch_warnings(action="error"), pytest.raises(UserWarning):
        model.set_params(rho=1).fit(karate, 0)
    assert len(model.support_) == 34


@every_class
def test_results(kind):
    graph = nx.les_miserables_graph()
    model = kind(1e-3).fit(graph, "Myriel")
    assert isinstance(model.scores_, sp.csr_array)
    assert model.scores_.shape == model.x_.shape == (77,)
    assert model.scores_ is model.scores_
    assert model.nodes_.tolist() == [list(graph)[i] for i in model.support_]
    assert model.to_dict() == dict(zip(model.nodes_, model.scores_.data, strict=True))
    ranked = sorted(model.to_dict().items(), key=lambda pair: -pair[1])
    assert (model.top(3), model.top(1000), model.top(0)) == (ranked[:3], ranked, [])
    assert model.fit(graph, "Javert").top(1)[0][0] == "Javert"


@every_class
def test_scikit_learn_conventions(kind, karate):
    model = kind(rho=0.01)
    assert repr(model) == f"{kind.__name__}(rho=0.01)"
    assert vars(model) == model.get_params()
    with pytest.raises(NotFittedError):
        check_is_fitted(model)
    with pytest.raises(aspr.NotFittedError, match="call fit"):
        model.top(1)
    with pytest.raises(ValueError, match="no parameter 'eps'"):
        model.set_params(alpha=0.5, eps=1)
    assert model.alpha == 0.1
    assert model.fit(karate, 0) is model
    check_is_fitted(model)
    assert clone(model).get_params() == model.get_params()
    assert not hasattr(clone(model), "scores_")

    A = karate.to_scipy()
    assert Pipeline([("rank", kind(0.01))]).fit(A, 0)[-1].to_dict() == model.to_dict()
    everything = [(np.arange(34), np.arange(34))]
    search = GridSearchCV(
        kind(), {"rho": [0.03, 0.01, 1e-4]}, cv=everything, error_score="raise",
        scoring=lambda fitted, _: -abs(len(fitted.support_) - 12),
    )  # fmt: skip
    assert search.fit(A, seed=0).best_params_ == {"rho": 0.01}


@pytest.mark.slow
@every_class
def test_a_pickle_holds_the_result_and_not_the_graph(kind):
    A = grid(150).tocoo()
    G = aspr.Graph.from_edges(A.row.astype(str), A.col.astype(str))
    model = kind(1e-2).fit(G, "500")
    assert len(pickle.dumps(model)) < 3000
    for restored in (pickle.loads(pickle.dumps(model)), copy.deepcopy(copy.copy(model))):
        assert restored.to_dict() == model.to_dict()
        assert (restored.stats_, restored.kkt_) == (model.stats_, model.kkt_)
        assert (restored.x_ != model.x_).nnz == 0
        assert restored.fit(G, "9").top(1)[0][0] == "9"


def test_a_restored_estimator_starts_warm(karate):
    model = pickle.loads(pickle.dumps(aspr.ASPR(warm_start=True).fit(karate, 0)))
    assert model.fit(karate, 0).n_iter_ == 0


def test_alpha_from_damping():
    assert aspr.alpha_from_damping(0.85) == pytest.approx(0.15 / 1.85)
    with pytest.raises(ValueError, match="damping"):
        aspr.alpha_from_damping(1)


@pytest.mark.parametrize("solve", [aspr.ASPR().fit, aspr.ppr_matrix], ids=["fit", "ppr_matrix"])
def test_weights_and_masks_are_never_taken_for_labels(solve, karate):
    for seed in (np.eye(34)[5], 3 * np.eye(34, dtype=int)[5], pd.Series({5: 1.0, 7: 2.0})):
        with pytest.raises((ValueError, TypeError), match="labels or weights"):
            solve(karate, seed)
    with pytest.raises(ValueError, match="True is not a node"):
        solve(nx.Graph([(1, 0), (1, 2)]), [True])


def test_a_loose_tolerance_is_not_blamed_on_rho(karate):
    with pytest.warns(UserWarning, match="tolerance is so loose"):
        aspr.ISTA(gap_tol=1).fit(karate, 0)


def test_a_sweep_reports_the_parameters_that_were_fitted(karate):
    model = aspr.ASPR(1e-3).fit(karate, 0).set_params(rho=0.5)
    assert aspr.sweep_cut(karate, model).rho == 1e-3


def test_a_change_to_scores_stays_there_until_the_next_fit(karate):
    model = aspr.ASPR(1e-2).fit(karate, 0)

    def others():
        return model.to_dict(), model.top(), model.x_.sum(), aspr.sweep_cut(karate, model).cut

    before, total = others(), model.scores_.sum()
    model.scores_.data /= total
    assert model.scores_.sum() == pytest.approx(1) and others() == before
    assert model.fit(karate, 0).scores_.sum() == total < 0.9


@pytest.mark.parametrize("debias", [False, True])
@pytest.mark.parametrize("k", [0, 1, 2, 7, 20, 61, 10**30])
def test_top_is_the_head_of_the_sorted_scores(k, debias):
    """The grid's symmetry makes many ties."""
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(11, 11))
    model = aspr.ASPR(1e-4, 0.05, debias=debias).fit(G, 60)
    expected = sorted(model.to_dict().items(), key=lambda pair: (-pair[1], pair[0]))
    assert len({score for _, score in expected}) < len(expected)
    assert model.top(k) == expected[:k]
