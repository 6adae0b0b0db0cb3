"""What users rely on from release to release: names, signatures and pickles.

A release may add lines to public_surface.txt, and parameters with defaults, but change none. It may
add a file to stored/, but never rewrite one.
"""

import ast
import inspect
import io
import pickle
import re
from pathlib import Path

import pytest
from sklearn.base import BaseEstimator, clone

import skcomplexity as sk
from tests.contract.discovery import (
    FUNCTIONS,
    MEASURES,
    TRANSFORMERS,
    each,
    epochs,
    estimator_of,
    public,
)
from tests.helpers import ROOT, assert_close

MODULES = [sk, *filter(inspect.ismodule, public(sk))]
PUBLIC = {
    f"{module.__name__}.{name}": value
    for module in MODULES
    for name, value in zip(module.__all__, public(module), strict=True)
    if not inspect.ismodule(value)
}


def signature(value):
    if isinstance(value, type) and issubclass(value, Warning):
        return ""
    parameters = inspect.signature(value).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in parameters if not p.name.startswith("_")]
    return str(inspect.Signature(bare))


def surface():
    return [f"{path}{signature(value)}" for path, value in sorted(PUBLIC.items())]


def test_names_and_signatures_are_pinned():
    assert surface() == (ROOT / "tests" / "public_surface.txt").read_text().splitlines()


def test_the_packages_show_nothing_else():
    for module in (sk, sk.datasets, sk.plot, sk.stats):
        assert {name for name in vars(module) if not name.startswith("_")} == set(module.__all__)


@pytest.mark.parametrize("path", PUBLIC)
def test_every_name_has_its_public_path_an_example_and_its_parameters_documented(path):
    value = PUBLIC[path]
    assert value.__name__ == path.rpartition(".")[2]
    assert f" {value.__name__}" in inspect.getsource(value)
    assert ">>>" in value.__doc__
    assert "See Also" in value.__doc__
    if inspect.isfunction(value) or issubclass(value, BaseEstimator):
        section = inspect.getdoc(value).partition("Parameters\n---")[2]
        documented = {n for line in section.splitlines() for n in line.split(" :")[0].split(", ")}
        assert set(inspect.signature(value).parameters) <= documented


def docs_by_parameter(value):
    section = inspect.getdoc(value).partition("Parameters\n----------\n")[2]
    entries = re.findall(r"^(\w[\w, ]*) : (.*(?:\n(?:    .*|(?=\n    )))*)", section, re.M)
    return {name: " ".join(text.split()) for name, text in reversed(entries)}


def own_defaults(value):
    parameters = inspect.signature(value).parameters.values()
    others = ("x", "cache", "verbose", "ch_names")
    by_place = sorted(parameters, key=lambda p: p.name * (p.kind is p.KEYWORD_ONLY))
    return [(p.name, p.kind, p.default) for p in by_place if p.name not in others]


@each([f for f in FUNCTIONS if f.__name__ != "multiscale_entropy"], "function")
def test_plain_functions_share_their_estimators_defaults_and_text(function):
    kind = estimator_of(function)
    assert own_defaults(function) == own_defaults(kind)
    ours, theirs = docs_by_parameter(function), docs_by_parameter(kind)
    assert [name for name, *_ in own_defaults(kind) if ours.get(name) != theirs.get(name)] == []
    notes = (inspect.getdoc(v).split("Notes\n")[1].split("Examples\n")[0] for v in (function, kind))
    assert next(notes) == next(notes)


@pytest.mark.parametrize("name", ["n_jobs", "nan_policy", "cache", "verbose", "ch_names"])
def test_shared_parameters_read_the_same_everywhere(name):
    assert len({docs_by_parameter(type(measure))[name] for measure in MEASURES}) == 1


def test_docstrings_are_whole_in_the_source():
    for value in PUBLIC.values():
        [definition] = ast.parse(inspect.getsource(value)).body
        assert ast.get_docstring(definition) == inspect.getdoc(value)
        assert not re.search(r"^\{\w+\}$", inspect.getdoc(value), re.M)


def test_results_pickle_by_their_public_paths():
    for value in (sk.best_basis([1, 2, 4, 3]), sk.stats.t_test([1, 2, 4, 6], list("aabb"))):
        stored = pickle.dumps(value)
        assert not re.search(rb"skcomplexity(\.stats)?\._", stored)
        assert repr(pickle.loads(stored)) == repr(value)


@each(TRANSFORMERS, "template")
def test_pickles_hold_public_classes_parameters_and_fitted_attributes(template):
    estimator = clone(template).fit(epochs())
    estimator.transform(epochs())

    class Inspector(pickle.Pickler):
        def persistent_id(self, value):
            if type(value).__module__.startswith("skcomplexity"):
                assert type(value) in PUBLIC.values()
                others = vars(value).keys() - value.get_params(deep=False)
                assert all(name.endswith("_") and not name.startswith("_") for name in others)

    stored = io.BytesIO()
    Inspector(stored).dump(estimator)
    assert b"skcomplexity._" not in stored.getvalue()


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/stored/*.pickle")), ids=lambda p: p.stem)
def test_estimators_stored_by_a_release_give_the_same_results(path):
    for estimator, X, expected in pickle.loads(path.read_bytes()):
        assert_close(estimator.transform(X), expected, atol=1e-9)
        assert len(estimator.get_feature_names_out()) == expected.shape[1]


# From the bottom up. A module may import from its own layer and from those below it.
LAYERS = [
    "_kernels",
    "_utils",
    "_io",
    "_core.block _core.bridging _core.gaps _core.result _core.rounding _core.segments",
    "_core.capabilities _core.feature _core.training_data _core.traversal",
    "_core.cache _core.parallel _core.report _core.runner",
    "_core",
    "binarizers _preprocessing _nearest_prototype datasets stats",
    "_measures",
    "_wrappers plot",
    "_reporting",
    "_extraction",
]


def layer_of(parts):
    for name in (".".join(parts[:2]), parts[0]):
        for number, layer in enumerate(LAYERS):
            if name in layer.split():
                return number
    raise AssertionError(f"{parts} is in no layer")


def test_imports_point_one_way():
    package = Path(sk.__file__).parent
    for path in set(package.rglob("*.py")) - {package / "__init__.py"}:
        parts = path.relative_to(package).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
                assert "skcomplexity" not in ast.unparse(node), path  # only relative imports
                assert parts[0] != "_kernels" or "sklearn" not in ast.unparse(node), path
            elif isinstance(node, ast.ImportFrom):
                target = (*parts[: -node.level], *(node.module or node.names[0].name).split("."))
                assert layer_of(target) <= layer_of(parts), (path, target)


def test_every_class_has_a_docstring():
    for path in Path(sk.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            assert not isinstance(node, ast.ClassDef) or ast.get_docstring(node), (path, node.name)
