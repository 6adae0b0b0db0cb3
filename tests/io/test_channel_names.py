import pytest

from skcomplexity._io.channel_names import other_sensors, standard_name


@pytest.mark.parametrize(
    ("label", "name"),
    [
        *[(label, "Fp1") for label in ("EEG FP1-REF", "EEG Fp1", "Fp1.", "fp1-LE", "EEG_FP1")],
        ("Fc5.", "FC5"),
        ("EEG FPZ-CZ", "Fpz-Cz"),
        ("C3:M2", "C3-M2"),
        ("T8-P8-1", "T8-P8-1"),
        ("EEG T3-Ref", "T3"),
        ("EEG 001", "EEG 001"),
        ("EEG", "EEG"),
        ("LA1", "LA1"),
    ],
)
def test_standard_names(label, name):
    assert standard_name(label) == name


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("ecg", ["EEG EKG1-REF", "ECG II"]),
        ("eog", ["HEOG", "EEG ROC-REF", "E1-M2", "LOC-A2", "Left Eye"]),
        ("emg", ["Chin1", "EMG submental", "L Leg", "LAT", "DX1-DX2"]),
        ("resp", ["Airflow", "THOR RES", "ABD", "Snore", "TORACE", "Flusso"]),
        (
            "misc",
            ["SaO2", "Pleth", "Temp rectal", "acc1", "Right AUX", "EXG3", "DC01", "PHOTIC-REF"],
        ),
        ("misc", ["H.R.", "OX stat", "INTERPOLATED", "x_dir", "EEG1_Off", "-", "--0", ".-1"]),
        (None, ["1", "X1", "DX1", "A-0"]),
        (None, ["LA1", "E17", "E1", "A1", "HR1", "LOC2", "FT9", "PO7", "TP10", "LTemporal3", "Iz"]),
    ],
)
def test_sensors_are_told_by_their_labels(kind, labels):
    assert [other_sensors([label]).get(label) for label in labels] == [kind] * len(labels)


def test_a_label_without_the_prefix_is_not_eeg_only_where_most_have_it():
    assert other_sensors(["EEG Fp1", "EEG Fp2", "X1"]) == {"X1": "misc"}
    assert other_sensors(["EEG Fp1", "Fp2", "X1"]) == {}
