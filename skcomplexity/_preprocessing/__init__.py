"""Steps that go ahead of a measure: signals in, signals out."""
