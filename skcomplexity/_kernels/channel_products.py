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
    """The Gram matrix of each epoch's channels, as (n_epochs, n_channels, n_channels).

    Two channels meet two others in each pass, which halves the loads.
    """
    last = epochs.shape[1] - 1
    for epoch in range(len(epochs)):
        for a in range(0, last + 1, 2):
            b = min(a + 1, last)
            for c in range(0, a + 1, 2):
                d = min(c + 1, last)
                ac = ad = bc = bd = 0.0
                for i in range(epochs.shape[2]):
                    ac += epochs[epoch, a, i] * epochs[epoch, c, i]
                    ad += epochs[epoch, a, i] * epochs[epoch, d, i]
                    bc += epochs[epoch, b, i] * epochs[epoch, c, i]
                    bd += epochs[epoch, b, i] * epochs[epoch, d, i]
                for row, column, total in ((a, c, ac), (a, d, ad), (b, c, bc), (b, d, bd)):
                    out[epoch, row, column] = out[epoch, column, row] = total
