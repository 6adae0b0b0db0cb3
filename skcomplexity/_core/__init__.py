"""The base classes of the estimators, which join the input, the runner and scikit-learn."""
