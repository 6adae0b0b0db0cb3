import sys
from functools import partial

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
import pytest

import skcomplexity as sk
from skcomplexity import best_basis, plot
from skcomplexity._io.channel_names import standard_montage
from tests import naive
from tests.helpers import assert_close, assert_same, eeg_like, recorded


def means_and_errors(container):
    line, _, (bars,) = container
    return line.get_ydata().astype(float), [np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()]


def test_multiscale_curves_show_mean_and_standard_error_without_nan():
    features = [[1, 2], [3, 6], [np.nan, 4], [9, 9], [7, 7]]
    ax = plot.multiscale_curves(features, list("aaabb"), scales=[1, 5])
    assert_close(means_and_errors(ax.containers[0]), [[2, 4], [1, 2 / np.sqrt(3)]])
    assert ax.containers[1][0].get_xdata().tolist() == [1, 5]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["a", "b"]


def test_by_stage_keeps_the_order_of_stages():
    ax = plot.by_stage({"c": [5, 7, 1, 2]}, ["pre", "pre", "ictal", "ictal"])
    assert [label.get_text() for label in ax.get_xticklabels()] == ["pre", "ictal"]
    assert_close(means_and_errors(ax.containers[0]), [[6, 1.5], [1, 0.5]])


def test_time_course_marks_instants_and_spans():
    ax = plot.time_course([0, 1, 2], np.eye(3)[:2], ["x", "y"], {"onset": 1, "fit": (1, 2)})
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["x", "y", "onset", "fit"]
    assert ax.lines[1].get_ydata().tolist() == [0, 1, 0]
    with pytest.raises(ValueError, match="3 times"):
        plot.time_course([0, 1, 2], [1, 2])
    with pytest.raises(ValueError, match=r"shape \(3, 2\).*pass values\.T"):
        plot.time_course([0, 1, 2], np.ones((3, 2)))


def test_a_basis_tiles_its_picture():
    ax = plot.best_basis(best_basis(eeg_like(16, 32)))
    assert_close((ax.images[0].get_array() ** 2).sum(), 1)
    assert sum(box.get_width() * box.get_height() for box in ax.patches) == 16 * 32
    stems = plot.best_basis(best_basis(eeg_like(64))).collections[1].get_segments()
    assert_close(sum(stem[1, 1] ** 2 for stem in stems), 1)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"skcomplexity\[plot\]"):
        plot.time_course([0], [0])


def test_multiscale_curves_read_the_scales_or_refuse():
    measure = sk.MultiscaleEntropy(sk.KatzFDTransformer(), [1, 4, 2, 8]).set_output(
        transform="pandas"
    )
    table = measure.fit_transform(eeg_like(3, 1, 400))
    [curve] = plot.multiscale_curves(table).containers
    assert curve[0].get_xdata().tolist() == [1, 2, 4, 8]
    assert_close(means_and_errors(curve)[0], table.mean().iloc[[0, 2, 1, 3]])
    many = measure.fit_transform(eeg_like(3, 64, 400))
    for features, scales in [(many, None), (many.to_numpy(), None), (many, [1, 4, 2, 8])]:
        with pytest.raises(ValueError, match="one channel of one measure"):
            plot.multiscale_curves(features, scales=scales)
    plot.multiscale_curves(
        np.reshape(many.to_numpy(), (3, 64, -1)).mean(axis=1), scales=[1, 4, 2, 8]
    )


def test_a_long_legend_covers_no_data_and_stays_in_the_figure():
    ax = plot.time_course(range(9), eeg_like(23, 9), [f"FP{i}-F7" for i in range(23)])
    ax.figure.canvas.draw()
    legend = ax.get_legend().get_window_extent()
    assert ax.get_window_extent().x1 <= legend.x0 < legend.x1 <= ax.figure.bbox.x1
    assert legend.y0 >= 0


NAMES = ["Fp1", "Fp2", "C3", "Cz", "C4", "O1", "O2"]


def test_a_topomap_peaks_at_its_channel_and_marks_it():
    values = pd.Series([0, 0, 0, 0, 0, 9, np.nan], NAMES)
    info = mne.create_info([*NAMES, "EOG"], 100, ["eeg"] * 7 + ["eog"])
    info.set_montage("easycap-M1")
    for shown, channels in [
        (values.to_numpy(), NAMES),
        (values.to_numpy(), info),
        (values[::-1], info),
    ]:
        ax = plot.topomap(shown, channels, shown > 1)
        [dot] = [line for line in ax.lines if line.get_markerfacecolor() == "w"]
        [[x, y]], image = dot.get_xydata(), ax.images[0].get_array()
        row, column = np.unravel_index(np.nanargmax(image), image.shape)
        assert max(x, y) < 0
        assert max(row, column) < len(image) / 2
    with pytest.raises(ValueError, match="7 good channels"):
        plot.topomap(np.ones(14), info)
    with pytest.raises(ValueError, match="significant must be booleans"):
        plot.topomap(values, info, np.full(7, 0.01))


def test_a_heatmap_keeps_names_times_and_marks():
    frame = pd.DataFrame(
        [[1, 2, np.nan], [3, 4, 5]], ["Fz", "Cz"], pd.Index([1.0, 1.5, 2], name="time")
    )
    ax = plot.heatmap(frame, significant=frame > 4)
    assert_same(ax.images[0].get_array().filled(np.nan), frame)
    assert list(ax.images[0].get_extent()[:2]) == [0.75, 2.25]
    assert ax.collections[0].get_offsets().tolist() == [[2, 1]]
    assert ax.get_xlabel() == "Time"
    uneven = plot.heatmap(frame.to_numpy(), columns=[1, 2, 8])
    assert [text.get_text() for text in uneven.get_xticklabels()] == ["1", "2", "8"]
    with pytest.raises(ValueError, match="Reshape"):
        plot.heatmap(frame.to_numpy(), ["Fz"])


def test_a_scaling_curve_shows_its_fit():
    curve = sk.DFATransformer([16, 32, 64]).curve(eeg_like(1000))
    points, line = plot.scaling_curve(curve).lines
    assert_close(np.exp(points.get_xdata()), [4, 8, 16, 32, 64, 128, 256])
    assert_close(np.polyfit(*line.get_data(), 1), np.polyfit(curve.x[2:5], curve.y[0, 2:5], 1))


def test_a_recurrence_plot_equals_the_definition_and_shrinks_if_long():
    x, measure = eeg_like(2004), sk.RQATransformer(delay=2, r=0.5)
    expected = naive.distance_matrix(x[:150], 3, 2) <= 0.5 * x[:150].std()
    assert_same(plot.recurrence(x[:150], measure).images[0].get_array(), expected)
    image = plot.recurrence(x, measure).images[0].get_array()
    assert image.shape == (1000, 1000)
    assert_close(image.mean(), measure.fit_transform([x])[0, 0])


def drawn(ax):
    dots = [line.get_xydata().tolist() for line in ax.lines if line.get_markerfacecolor() == "w"]
    return ax.images[0].get_array().filled(0), dots


@pytest.mark.parametrize(
    "rename",
    [
        str.upper,
        "{}_sampen".format,
        "lz__{}_lz_scale2".format,
        lambda name: f"ch{NAMES.index(name)}_lz",
        lambda name: (name, "sampen"),
        NAMES.index,
    ],
)
def test_a_topomap_matches_values_and_marks_by_name(rename):
    values = np.array([1.0, 5, 2, 7, 3, 9, 4])
    image, dots = drawn(plot.topomap(values, NAMES, values > 6))
    series = pd.Series(values, [rename(name) for name in NAMES]).sort_values()
    for shown in (series, series.to_dict()):
        found = drawn(plot.topomap(shown, NAMES, (series > 6)[::-1]))
        assert_close(found[0], image, atol=1e-5)
        assert sorted(found[1][0]) == sorted(dots[0])


def test_a_topomap_does_not_guess_at_unknown_names():
    with pytest.warns(UserWarning, match="not found in info.*order"):
        plot.topomap(pd.Series(range(7), list("abcdefg")), NAMES)
    with pytest.raises(ValueError, match=r"not found in info.*'Oz'"):
        plot.topomap({"Cz": 1, "C3": 2, "Oz": 3}, NAMES)


def test_a_topomap_of_the_midline_draws_a_disc_for_each_channel():
    ax = plot.topomap({"Pz": 3, "Fz": -1, "Cz": 2}, ["Fz", "Cz", "Pz"], [True, False, False])
    discs = ax.collections[-1]
    assert discs.get_array()[np.argsort(discs.get_offsets()[:, 1])].tolist() == [3, 2, -1]


def test_a_topomap_averages_the_gradiometers_of_a_site_and_keeps_the_sign():
    info = mne.create_info([f"MEG {site:03}{k}" for site in range(6) for k in (2, 3)], 100, "grad")
    for index, channel in enumerate(info["chs"]):
        angle = index // 2
        channel["loc"][:3] = 0.01 * (angle + 3) * np.cos(angle), 0.07 * np.sin(angle), 0.05
    values = -np.arange(1.0, 13)
    image, [dots] = drawn(plot.topomap(values, info, values < -11))
    assert np.median(image[image != 0]) < -1
    assert len(dots) == 1


def test_a_heatmap_shows_missing_windows_and_matches_marks_by_label():
    frame = pd.DataFrame([[1, 2, 3], [4, 5, 6]], ["Fz", "Cz"], pd.Index([1.0, 2, 5], name="time"))
    ax = plot.heatmap(frame, significant=(frame == 3).iloc[::-1, ::-1])
    assert_same(ax.images[0].get_array().filled(0), [[1, 2, 0, 0, 3], [4, 5, 0, 0, 6]])
    assert ax.collections[0].get_offsets().tolist() == [[5, 0]]


@pytest.mark.parametrize(("sfreq", "unit"), [(None, "samples"), (100, "s")])
def test_a_heatmap_of_a_tidy_table_names_its_unit(sfreq, unit):
    X = eeg_like(1, 2, 300)
    table = sk.tidy(sk.SlidingWindow(sk.KatzFDTransformer(), 100, sfreq=sfreq).fit(X), X)
    label = plot.heatmap(table.pivot_table("value", "channel", "time")).get_xlabel()
    assert label in (f"Time ({unit})", "Time")  # older pandas drops what the table knows


def test_one_curve_is_drawn_against_its_scales():
    [curve] = plot.multiscale_curves(np.arange(20.0)).containers
    assert_same(curve[0].get_xydata(), np.column_stack([np.arange(1, 21), np.arange(20)]))


@pytest.mark.parametrize(
    "spell", ["EEG {}".format, "{:.<4}".format, "EEG {}-REF".format, "{}-M2".format]
)
def test_a_topomap_finds_positions_from_the_labels_of_real_files(spell):
    values = pd.Series([1.0, 5, 2, 7, 3, 9, 4], NAMES)
    reference = mne.create_info(NAMES, 100, "eeg").set_montage(standard_montage())
    image, dots = drawn(plot.topomap(values, reference, values > 6))
    labels = [spell(name.upper()) for name in NAMES]
    info = mne.create_info(labels, 100, "eeg")
    cases = [(values.set_axis(labels), labels), (values.to_numpy(), info)]
    if "M2" not in labels[0]:  # standard names in the values or in the info, but not in both
        cases += [(values.add_suffix("_lz"), info), (values.set_axis(labels), reference)]
    for shown, channels in cases:
        ax, caught = recorded(partial(plot.topomap, shown, channels, shown > 6))
        assert not caught
        assert_close(drawn(ax)[0], image, atol=1e-5)
        assert_close(drawn(ax)[1], dots)
    assert info.get_montage() is None


def test_a_topomap_omits_or_refuses_channels_without_a_position():
    values = np.arange(8.0)
    image, _ = drawn(plot.topomap(values[:7], NAMES))
    partly = mne.create_info([*NAMES, "Pz"], 100, "eeg").set_montage(standard_montage())
    partly["chs"][-1]["loc"][:3] = 0
    for info in ([*NAMES, "ECG"], partly):
        with pytest.warns(UserWarning, match=r"\['(ECG|Pz)'\] have no known position"):
            assert_close(drawn(plot.topomap(values, info))[0], image, atol=1e-5)
    for cap in ([f"C{number}" for number in range(1, 33)], ["E1", "E2", "E3"]):
        with pytest.raises(ValueError, match="Most channels have no known position"):
            plot.topomap(np.arange(len(cap)), cap)


def test_a_bipolar_channel_is_drawn_between_its_electrodes():
    ax = plot.topomap([1, 2, 3], ["Fz", "EEG Fz-Pz", "Pz"])
    front, middle, back = ax.collections[-1].get_offsets()[:, 1]
    assert front > middle > back


def test_the_maps_of_a_frame_share_one_colour_scale():
    frame = pd.DataFrame({"low": np.arange(7.0) - 9, "high": np.arange(7.0)}, NAMES)
    given = plt.subplots(2)[1]
    for ax in (None, given):
        panels = plot.topomap(frame, NAMES, (frame == 6).iloc[::-1, ::-1], ax=ax)
        assert [panel.get_title() for panel in panels] == ["low", "high"]
        scales = {(panel.images[0].get_clim(), panel.images[0].cmap.name) for panel in panels}
        assert scales == {((-9, 9), "RdBu_r")}
        assert len(panels[0].figure.axes) == 3
        assert sum(map(len, drawn(panels[0])[1])) == 0
        alone = drawn(plot.topomap(frame["high"], NAMES, frame["high"] == 6))
        assert_close(drawn(panels[1])[0], alone[0])
        assert drawn(panels[1])[1] == alone[1]
    assert list(panels) == list(given)
    with pytest.raises(ValueError, match="2 axes"):
        plot.topomap(frame, NAMES, ax=given[0])
    with pytest.raises(ValueError, match=r"values\.T"):
        plot.topomap(pd.DataFrame(np.eye(7), columns=NAMES), NAMES)


def test_names_are_drawn_as_text():
    names = ["POL $A1-$A2", "_ref", "$x_$"]  # the last is not valid TeX
    columns = dict(zip(names, np.eye(3), strict=True))
    for ax, texts_of in [
        (plot.time_course(range(3), np.eye(3), names), lambda ax: ax.get_legend().texts),
        (plot.multiscale_curves(np.eye(6), names * 2), lambda ax: ax.get_legend().texts),
        (plot.by_stage(columns, names), lambda ax: ax.get_legend().texts),
        (plot.heatmap(np.eye(3), names, names), lambda ax: ax.get_yticklabels()),
    ]:
        ax.figure.canvas.draw()
        assert {text.get_text() for text in texts_of(ax)} == set(names)
    [tex] = plot.time_course([0], [0], [r"$\alpha$"]).get_legend().texts
    assert tex.get_parse_math()
