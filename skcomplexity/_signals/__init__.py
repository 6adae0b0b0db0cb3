"""The data that moves between the layers: blocks of signals in, results and features out."""
