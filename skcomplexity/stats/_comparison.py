"""The result of a test of one feature, which prints as a table."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from .._utils.validation import check_positive


class Pair(NamedTuple):
    """Two groups compared: a row of a :class:`Comparison`.

    See Also
    --------
    Comparison

    Examples
    --------
    >>> from skcomplexity.stats import t_test
    >>> pair = t_test([1, 2, 3, 5, 6, 7], list("aaabbb")).pairs[0]
    >>> pair.first, pair.second, pair.difference
    ('a', 'b', -4.0)
    """

    first: Any
    """The first group's label."""
    second: Any
    """The second group's label."""
    difference: float
    """First minus second: of the means, or in rank tests of the medians or mean ranks."""
    statistic: float
    """The pair's t, U or q."""
    pvalue: float
    """The two-sided p-value."""
    critical_values: dict[float, float]
    """From a permutation test, the critical absolute t at each level; otherwise empty."""
    permutation_pvalue: float | None = None
    """The p-value of a permutation test; otherwise None."""


@dataclass(frozen=True, repr=False)
class Comparison:
    """The result of a test. Print it, or pass its `pairs` to ``pandas.DataFrame``.

    Attributes
    ----------
    test : str
        The test's name.
    statistic, pvalue : float or None
        The omnibus test of all groups. None for a pairwise test of more than two groups.
    pairs : tuple of Pair
        Every pair of groups.

    See Also
    --------
    Pair, t_test, anova

    Examples
    --------
    >>> from skcomplexity.stats import anova
    >>> anova([1, 2, 3, 2, 3, 4, 11, 12, 13], list("aaabbbccc")).not_separated(alpha=0.01)
    [('a', 'b')]
    """

    test: str
    statistic: float | None
    pvalue: float | None
    pairs: tuple[Pair, ...]

    def not_separated(self, alpha: float = 0.05) -> list[tuple[Any, Any]]:
        """List the pairs of groups that do not differ significantly.

        Parameters
        ----------
        alpha : float, default=0.05
            The significance level. A permutation test uses its permutation p-values.

        Returns
        -------
        pairs : list of tuple
            The two labels of each pair whose p-value is not below `alpha`.
        """
        check_positive("alpha", alpha, below=1)
        return [
            (pair.first, pair.second)
            for pair in self.pairs
            if not (pair.permutation_pvalue or pair.pvalue) < alpha
        ]

    def __repr__(self) -> str:
        rows = [_cells(pair) for pair in self.pairs]
        table = [list(rows[0]), *(list(row.values()) for row in rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
            for row in table
        ]
        title = self.test
        if self.pvalue is not None and len(self.pairs) > 1:
            title += f": statistic = {self.statistic:.4g}, p = {self.pvalue:.3g}"
        return "\n".join([title, *lines])


def _cells(pair: Pair) -> dict[str, str]:
    """The printed row of a pair, as a mapping from column heading to text."""
    cells = {
        "groups": f"{pair.first} vs {pair.second}",
        "difference": f"{pair.difference:.4g}",
        "statistic": f"{pair.statistic:.3f}",
        "p": f"{pair.pvalue:.3g}",
    }
    if pair.permutation_pvalue is not None:
        cells["permutation p"] = f"{pair.permutation_pvalue:.3g}"
    return cells | {f"|t| at {a:g}": f"{t:.3f}" for a, t in pair.critical_values.items()}
