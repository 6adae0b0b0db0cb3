import numpy as np
import pytest

from tests.helpers import S

OTHER_ROWS = [
    [2, 1, 4, 4, 6, 2, 1, 3, 6, 5, 7, 1, 3, 5, 2, 6, 7],
    [5, 3, 2, 2, 4, 6, 3, 1, 2, 4, 8, 5, 1, 3, 3, 2, 6],
]


@pytest.fixture
def epoch(request):
    """T is three short rows. M is 3 channels of the Michigan recording, and G its 19 good ones."""
    if request.param == "T":
        return np.vstack([S, *OTHER_ROWS])
    data = request.getfixturevalue("michigan")[:, :1000].astype(float)
    return data[:3] if request.param == "M" else np.delete(data, [10, 11], axis=0)
