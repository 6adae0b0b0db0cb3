"""What every estimator shares: input, checks, chunks and threads, the cache, nesting."""
