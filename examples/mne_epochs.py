"""From MNE Epochs to named features and a score. The signals are synthetic. Needs MNE."""

import mne
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skcomplexity import ComplexityFeatures
from skcomplexity.datasets import make_eeg_states

# Replace these with your own Epochs. They have eyes open and eyes closed, on four channels,
# of which the EOG and the bad channel are excluded from the features automatically.
signals, states = make_eeg_states(n_epochs=80, n_times=700, random_state=0)
info = mne.create_info(["O1", "O2", "Pz", "EOG"], 173.61, ["eeg", "eeg", "eeg", "eog"])
info["bads"] = ["Pz"]
epochs = mne.EpochsArray(1e-6 * signals[:160].reshape(40, 4, -1), info, verbose="error")
y = states[:160:4]

features = ComplexityFeatures(sfreq=epochs.info["sfreq"])
model = make_pipeline(features, StandardScaler(), LogisticRegression())
print(f"Accuracy on synthetic epochs: {cross_val_score(model, epochs, y).mean():.0%}")
names = features.fit(epochs).get_feature_names_out()
print(f"{len(names)} features of the good EEG channels, from {names[0]} to {names[-1]}")
