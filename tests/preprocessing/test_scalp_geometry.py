import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from skcomplexity._preprocessing._scalp_geometry import pixel_directions, square_to_disc
from tests import naive
from tests.helpers import assert_close

EDGE = np.sqrt(0.5)
inside = st.floats(-0.7, 0.7) | st.sampled_from([0, 0.5, -0.5])


@given(inside, inside)
def test_the_papers_map_undoes_it(u, v):
    x, y = map(float, square_to_disc(np.array(u), np.array(v)))
    assert np.hypot(x, y) < 1
    assert_close(naive.disc_to_square(x, y), (u, v))


def test_the_rim_and_the_edge_correspond():
    along = np.linspace(-EDGE, EDGE, 41)
    for u, v in [(along, EDGE), (along, -EDGE), (EDGE, along), (-EDGE, along)]:
        assert_close(np.hypot(*square_to_disc(u, v)), 1)
    rim = [naive.disc_to_square(np.cos(angle), np.sin(angle)) for angle in np.linspace(0, 6, 50)]
    assert_close(np.abs(rim).max(axis=1), EDGE)


def test_pixels_are_distinct_upright_and_inside_the_cap():
    pixels = pixel_directions(32, 1.2)
    assert pdist(pixels.reshape(-1, 3)).min() > 0.03
    assert 1.15 < np.arccos(pixels[..., 2]).max() < 1.2
    assert (pixels[0, :, 1] > 0).all()
    assert (pixels[:, -1, 0] > 0).all()
