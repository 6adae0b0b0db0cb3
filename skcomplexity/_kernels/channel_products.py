"""Inner products of channels. ``epochs`` has the shape (n_epochs, n_channels, n_times)."""

from .jit import Array, kernel, summing_kernel


@kernel
def center_channels(epochs: Array, moments: Array, out: Array) -> None:
    """Centre each channel, and divide by its epoch's largest SD so that no square overflows.

    ``moments`` is (n_epochs, n_channels, 2): the mean and the SD. NaN becomes 0, so that products
    add up over the segments.
    """
    for epoch in range(len(epochs)):
        largest = 0.0
        for channel in range(epochs.shape[1]):
            largest = max(largest, moments[epoch, channel, 1])
        gain = 1 / largest if largest else 1.0
        for channel in range(epochs.shape[1]):
            x = epochs[epoch, channel]
            centered = out[epoch, channel]
            mean = moments[epoch, channel, 0]
            for i in range(len(x)):
                centered[i] = (x[i] - mean) * gain if x[i] == x[i] else 0.0


@summing_kernel
def inner_products(epochs: Array, out: Array) -> None:
    """The Gram matrix of each epoch's channels, as (n_epochs, n_channels, n_channels)."""
    for epoch in range(len(epochs)):
        for a in range(epochs.shape[1]):
            for b in range(a + 1):
                x = epochs[epoch, a]
                y = epochs[epoch, b]
                total = 0.0
                for i in range(len(x)):
                    total += x[i] * y[i]
                out[epoch, a, b] = out[epoch, b, a] = total
