"""Read whatever a user passes (arrays, DataFrames, MNE objects) into a `Batch` of epochs."""
