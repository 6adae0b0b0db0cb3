"""The machinery under every estimator. docs/architecture.md follows one call through it."""
