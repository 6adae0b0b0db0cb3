"""However the numbers arrive, the result is that of the clean float64 array."""

import inspect

import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.base import clone

import skcomplexity as sk
from tests.contract.discovery import (
    COMPUTING,
    FUNCTIONS,
    JOINT_FUNCTIONS,
    MEASURES,
    PER_SIGNAL,
    TRANSFORMERS,
    channelwise,
    each,
    epochs,
    in_unit,
    run,
)
from tests.helpers import assert_close, assert_same, may_be_undefined, recorded

X = epochs(2)
LINEAR = [
    t
    for t in TRANSFORMERS
    if isinstance(t, sk.BandpassFilter | sk.Envelope | sk.SurfaceLaplacianMap)
]


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def unaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@each(TRANSFORMERS + FUNCTIONS, "subject")
def test_dtypes_and_layouts(subject, tmp_path):
    np.save(tmp_path / "epochs.npy", X.astype(np.int16))
    expected = run(subject, X)
    forms = {dtype: X.astype(dtype) for dtype in ["i1", "f2", "f4", "g", ">f8", ">i2", "O"]} | {
        "strided": np.repeat(X, 2, axis=-1)[..., ::2],
        "reversed": X[..., ::-1].copy()[..., ::-1],
        "Fortran": np.asfortranarray(X),
        "read-only": read_only(X),
        "unaligned": unaligned(X),
        "memory-mapped": np.load(tmp_path / "epochs.npy", mmap_mode="r"),
        "nothing masked": np.ma.array(X, mask=False),
        "nested lists": X.tolist(),
        "tuple of arrays": tuple(X),
    }
    for name, form in forms.items():
        assert_same(run(subject, form), expected, err_msg=name)


@may_be_undefined
@each(TRANSFORMERS + FUNCTIONS, "subject")
def test_integers_that_would_overflow_and_booleans(subject):
    extreme = np.random.default_rng(0).choice([0, 20000, -20000, 30000, 25000], X.shape)
    for form in (extreme.astype(np.int16), (extreme + 30000).astype(np.uint16), X > 0):
        assert_same(run(subject, form), run(subject, form.astype(float)))


@may_be_undefined
@each(PER_SIGNAL + FUNCTIONS, "subject")
def test_frames(subject):
    table = X[0]
    columns = {f"t{i}": column for i, column in enumerate(table.T)}
    mixed = {"t0": "Int64", "t1": "int16", "t2": object}
    expected = run(subject, table)
    for frame in (
        pd.DataFrame(table),
        pd.DataFrame(columns).astype(mixed),
        pl.DataFrame(columns),
        pl.DataFrame(columns).cast({"t0": pl.Int16}),
        pd.Series(list(table)),
    ):
        assert_same(run(subject, frame), expected)


@each([t for t in COMPUTING if t not in LINEAR] + FUNCTIONS, "subject")
@pytest.mark.parametrize(("unit", "offset"), [(1e-6, 0), (1e-13, 0), (1, 1e5), (1e-6, -1e5)])
def test_units_and_offsets(subject, unit, offset):
    if (
        "baseline"
        in inspect.signature(subject if subject in FUNCTIONS else type(subject)).parameters
    ):
        offset = 0  # PCIst does not centre
    changed = (X + offset * X.std()) * unit
    expected = in_unit(subject, run(subject, X), unit)
    assert_close(run(subject, changed), expected, rtol=1e-6, atol=1e-8)


@each(LINEAR)
def test_linear_transformers_scale_with_the_unit_and_drop_an_offset(estimator):
    assert_close(run(estimator, (X + 1e5 * X.std()) * 1e-13) * 1e13, run(estimator, X), atol=1e-6)


@each(TRANSFORMERS)
def test_epochs_of_unequal_length_are_each_as_if_alone(estimator):
    long = np.concatenate([X, X[..., ::-1]], axis=-1)
    ragged = [long[0, :, :230], long[1, :, :230], long[1, :, :201], long[0, :, :230]]
    if "cache" in estimator.get_params():
        estimator.set_params(cache=False)
    for result, epoch in zip(estimator.fit_transform(ragged), ragged, strict=True):
        assert_same(result, estimator.transform(epoch[None])[0])


@each(channelwise(FUNCTIONS), "function")
def test_functions_keep_any_leading_axes(function):
    one = function(X[1, 3])
    assert isinstance(one, float) or one.ndim == 1
    for form in (X[1, 3].tolist(), pd.Series(X[1, 3]), pl.Series(X[1, 3])):
        assert_same(function(form), one)
    assert_same(function([X[0, 0, :150], X[1, 3]])[1], one)
    deep = function(X.reshape(2, 3, 4, -1))
    assert deep.shape == (2, 3, 4, *np.shape(one))
    assert_same(deep[1, 0, 3], one)


@each(JOINT_FUNCTIONS, "function")
def test_functions_of_all_channels_keep_any_leading_axes(function):
    one = function(X[1, :4])
    assert isinstance(one, float) or one.ndim == 1
    assert_same(function(X[1, :4].tolist()), one)
    assert_same(function([X[0, :4, :150], X[1, :4]])[1], one)
    deep = function(X.reshape(2, 3, 4, -1))
    assert deep.shape == (2, 3, *np.shape(one))
    assert_same(deep[1, 0], one)
    with pytest.raises(ValueError, match="channels of one epoch must be of one length"):
        function([X[0, 0, :150], X[0, 1]])


@each(channelwise(MEASURES))
def test_users_can_name_channels(estimator):
    names = clone(estimator).set_params(ch_names=["Fz", "Cz"]).fit(X[:, :2]).get_feature_names_out()
    assert {name.partition("_")[0] for name in names} == {"Fz", "Cz"}
    assert_same(estimator.fit(X[:, :2]).get_feature_names_out(["Fz", "Cz"]), names)
    with pytest.raises(ValueError, match=r"ch_names must be .* 12 channels"):
        estimator.set_params(ch_names=["Fz", "Cz"]).fit(X)


@each(channelwise(FUNCTIONS), "function")
def test_one_signal_alone_gives_the_value_warnings_and_errors_of_a_list(function):
    def outcome(x):
        try:
            values, caught = recorded(lambda: function(x))
        except ValueError as error:
            return str(error)
        return np.ravel(values).tobytes(), [str(warning.message) for warning in caught]

    x, noise = X[0, 0], np.random.default_rng(0).standard_normal(400)
    unusual = [
        x[:2],
        x[:9],
        x[:0],
        0 * x,
        np.append(x, np.nan),
        x + 1j,
        np.diff((0.1 * x).cumsum()),
    ]
    for signal in [
        x,
        noise,
        noise[::2],
        unaligned(x),
        x > 0,
        x.astype(">f8"),
        x.astype("i2"),
        *unusual,
    ]:
        assert outcome(signal) == outcome(signal[None])


def test_one_signal_alone_never_takes_a_parameter_for_its_equal():
    x = X[0, 0]
    assert sk.higuchi_fd(x, 2) == sk.higuchi_fd(x, np.int64(2))
    sk.sample_entropy(x, 1)
    for bad in (True, 1.0):
        with pytest.raises(ValueError, match="m must be"):
            sk.sample_entropy(x, bad)
    for _ in range(2):
        with pytest.warns(UserWarning, match="times each signal's SD"):
            sk.sample_entropy(x, r=5)
