"""The measures. Each file holds an estimator and its function; shared code starts with "_"."""
