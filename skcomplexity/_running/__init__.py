"""From a `Batch` to a table: chunks, threads and the cache."""
