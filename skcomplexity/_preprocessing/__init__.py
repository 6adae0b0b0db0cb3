"""Transformers that go ahead of a measure, and return signals or images."""
