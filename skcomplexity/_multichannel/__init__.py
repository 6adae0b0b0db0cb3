"""Measures of several channels: of all at once, and of each pair."""
