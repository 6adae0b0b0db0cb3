"""Measures of the phase space that delay vectors reconstruct."""
