"""From whatever a user passes to a `Batch` of epochs."""
