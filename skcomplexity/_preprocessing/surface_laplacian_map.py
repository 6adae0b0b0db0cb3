"""Images of the surface Laplacian, by local polynomial fits."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from sklearn.utils import Tags, gen_batches

from .._core.input_layout import channel_names
from .._core.signal_transformer import ArrayTransformer
from .._io.batch import Batch
from .._io.mne_objects import good_scalp_channels
from .._kernels.jit import Array
from .._utils.arrays import BLOCK_SAMPLES, as_float64
from .._utils.validation import check_integer, check_positive, invalid_parameter
from ._electrode_positions import read_positions
from ._scalp_geometry import angles_between, on_unit_sphere, pixel_directions

_BANDWIDTH_PER_SPACING = 0.65
_FRACTION_OF_CAP = 0.8


@dataclass(repr=False, eq=False)
class SurfaceLaplacianMap(ArrayTransformer):
    r"""Turn each time slice of the potentials into a square image of their surface Laplacian.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_times, size, size)``. Seen from
    above, the nose is at the first row and the right ear at the last column.

    Parameters
    ----------
    positions : array-like of shape (n_channels, 3), mne.Info or list of str
        Coordinates in any unit and about any origin, with x to the right, y to the nose and z up;
        an Info, for its good EEG channels; or 10-05 names in any letter case, which need MNE.
    size : int, default=32
        The width and height of the image in pixels, from 2 to 256.
    bandwidth : float, default=None
        The SD of the fit's Gaussian weight, in radians. None is 0.65 times the electrodes' spacing.
    max_angle : float, default=None
        The polar angle from the vertex that the image covers, in radians. Fits are poor at the edge
        of the montage, so None uses 80% of the lowest electrode's angle, or of 90 degrees if that
        is less.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What NaN, inf or a masked sample does: raise a ValueError, or under either of the others
        make that slice's image NaN.

    Attributes
    ----------
    electrodes_ : ndarray of shape (n_channels, 3)
        The electrodes on the unit sphere.
    pixels_ : ndarray of shape (size, size, 3)
        Each pixel's point on that sphere.
    weights_ : ndarray of shape (size * size, n_channels)
        The matrix from potentials to pixels.
    bandwidth_, max_angle_ : float
        The values that are used.

    See Also
    --------
    WaveletPacketComplexity

    Notes
    -----
    .. math:: V \approx a_0 + a_1 u + a_2 v + a_3 u^2 + a_4 u v + a_5 v^2, \qquad
        \nabla^2 V = 2 (a_3 + a_5)

    At each pixel, (u, v) are the electrodes' projections on the tangent plane, and the fit is by
    weighted least squares. The result is in the input's units per squared radian, does not depend
    on the reference, and is the negative of the current source density. The spherical cap is
    projected to a disc that preserves polar angles, and the disc is mapped onto its inscribed
    square.

    References
    ----------
    Wang, K. and Begleiter, H. (1999). Local polynomial estimate of surface Laplacian. Brain
    Topography 12, 19-29.

    Jones, K., Begleiter, H., Porjesz, B., Wang, K. and Chorlian, D. (2002). Complexity measures of
    event related potential surface Laplacian data calculated using the wavelet packet transform.
    Brain Topography 14, 333-344.

    Examples
    --------
    >>> from skcomplexity import SurfaceLaplacianMap
    >>> from skcomplexity.datasets import make_oddball
    >>> synthetic = make_oddball(n_subjects=1, n_trials=(2, 1, 1), random_state=0)
    >>> SurfaceLaplacianMap(synthetic.positions).fit_transform(synthetic.data[0]).shape
    (4, 256, 32, 32)
    """

    positions: Any
    size: int = 32
    bandwidth: float | None = None
    max_angle: float | None = None
    _: KW_ONLY
    nan_policy: str = "raise"

    def _check_params(self) -> None:
        check_integer("size", self.size, 2, 256)
        check_positive("bandwidth", self.bandwidth, below=np.pi, optional=True)
        check_positive("max_angle", self.max_angle, below=np.pi, optional=True)

    def _choose_channels(self, info: Any) -> list[int]:
        return good_scalp_channels(info)

    def _fit_batch(self, batch: Batch, y: Any, each_alone: bool = False) -> None:
        points, names = read_positions(self.positions)
        if batch.n_channels != len(points):
            raise ValueError(
                f"X has {batch.n_channels or 'no axis of'} channels, but positions has "
                f"{len(points)}. Pass an array of shape (n_epochs, {len(points)}, n_times)."
            )
        if names and batch.ch_names:
            places = {name.lower(): index for index, name in enumerate(names)}
            if unknown := [name for name in batch.ch_names if name.lower() not in places]:
                raise ValueError(
                    f"X has the channel {unknown[0]!r}, which positions lacks. Pass "
                    "positions=epochs.info."
                )
            points = points[[places[name.lower()] for name in batch.ch_names]]
        self.electrodes_ = on_unit_sphere(points)
        # The mean of four neighbours, since the nearest alone is misled by one close pair.
        neighbours = np.sort(angles_between(self.electrodes_, self.electrodes_), axis=1)[:, 1:5]
        spacing = np.median(neighbours.mean(axis=1))
        lowest = np.arccos(max(self.electrodes_[:, 2].min(), 0))
        self.bandwidth_ = float(self.bandwidth or _BANDWIDTH_PER_SPACING * spacing)
        self.max_angle_ = float(self.max_angle or _FRACTION_OF_CAP * lowest)
        self.pixels_ = pixel_directions(int(self.size), self.max_angle_)
        self.weights_ = np.vstack([self._weights(row) for row in self.pixels_])
        self.n_times_ = batch.length_range[1]

    def _weights(self, points: Array) -> Array:
        """For each point, the weights of the electrodes in its Laplacian."""
        azimuth = np.arctan2(points[:, 1], points[:, 0])
        east = np.column_stack([-np.sin(azimuth), np.cos(azimuth), np.zeros(len(points))])
        u = east @ self.electrodes_.T
        v = np.cross(points, east) @ self.electrodes_.T
        design = np.stack([np.ones_like(u), u, v, u * u, u * v, v * v], axis=-1)
        squares = (angles_between(points, self.electrodes_) / self.bandwidth_) ** 2
        # Relative to the nearest electrode's, so that a narrow bandwidth cannot underflow.
        root_weights = np.exp((squares.min(axis=1, keepdims=True) - squares) / 4)
        design *= root_weights[..., np.newaxis]
        if np.linalg.cond(design).max() > 1e10:
            raise invalid_parameter(
                "bandwidth",
                self.bandwidth,
                "wide enough to reach six electrodes from every pixel, which "
                f"{self.bandwidth_:.3g} rad is not; raise it, or lower max_angle",
            )
        fit = np.linalg.pinv(design)
        return 2 * (fit[:, 3] + fit[:, 5]) * root_weights

    def _transform(self, batch: Batch) -> Array | list[Array]:
        self._check_finite(batch)
        self._warn_of_spans(batch)
        image = self.pixels_.shape[:2]
        lengths = [epoch.shape[1] for epoch in batch.epochs]
        out: Any
        if len(batch.shapes) > 1:
            out = [np.empty((n_times, *image)) for n_times in lengths]
        else:
            out = np.empty((len(lengths), lengths[0], *image))
        for epoch, images in zip(batch.arrays(), out, strict=True):
            for times in gen_batches(len(images), BLOCK_SAMPLES // len(epoch)):
                potentials = as_float64(epoch[:, times].T)
                potentials = np.where(np.isfinite(potentials), potentials, np.nan)
                # Any reference will do; this one leaves a uniform slice exactly 0.
                potentials -= potentials[:, :1].copy()
                np.matmul(
                    potentials, self.weights_.T, out=images[times].reshape(len(potentials), -1)
                )
        return out

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the time slices.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Only checked against the fitted channels.

        Returns
        -------
        names : ndarray of shape (n_times,)
            ``"slice0"``, ``"slice1"`` and so on.
        """
        channel_names(self, input_features)
        return np.array([f"slice{index}" for index in range(self.n_times_)], dtype=object)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = False
        return tags
