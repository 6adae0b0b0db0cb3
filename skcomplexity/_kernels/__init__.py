"""Serial numba kernels: float64 arrays in, numbers out.

A kernel that Python calls takes one signal per row and fills an ``out`` array. Returning an array
would run Python code inside numba's wrapper, where a pending Ctrl-C surfaces as a SystemError.
`jit` has the decorators, and `jit.per_row` allocates ``out``.

Unless a docstring says otherwise, ``signals`` has the shape (n_signals, n_times), and ``out`` has
one row per signal. A template is a delay vector of m samples, and r is the tolerance within which
two samples match. A gap is a run of NaN, and a segment is a run of samples between gaps.

Some idioms recur. ``x == x`` tests that x is not NaN. Indices are cast to unsigned integers, or
loops run from 0 over a slice, so that numba omits its check for negative indices, which would
prevent vectorisation.
"""
