"""From electrodes to square images of the scalp."""
