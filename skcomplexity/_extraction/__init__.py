"""`extract_features`: from a study's recordings to one table."""
