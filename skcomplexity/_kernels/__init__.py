"""Serial numba kernels: float64 arrays in, numbers out.

A kernel that Python calls takes one signal a row and fills an ``out`` array. Returning an array
would run Python code inside numba's wrapper, where a pending Ctrl-C surfaces as a SystemError.
"""
