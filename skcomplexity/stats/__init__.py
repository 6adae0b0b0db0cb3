"""Statistical tests of one feature, and mass-univariate tests of a table of features."""

from .._utils.public_paths import publish as _publish
from ._comparison import Comparison, Pair
from ._mass_univariate import compare_features, correlate_features
from ._single_feature import anova, kruskal_wallis, mann_whitney, permutation_t_test, t_test

__all__ = [
    "Comparison",
    "Pair",
    "anova",
    "compare_features",
    "correlate_features",
    "kruskal_wallis",
    "mann_whitney",
    "permutation_t_test",
    "t_test",
]

_publish(__name__)
