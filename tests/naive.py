"""The slow, obvious definition of every measure, for one signal."""

import math
import statistics
from collections import Counter
from fractions import Fraction
from itertools import combinations, groupby, pairwise, product

import numpy as np
import pywt
from scipy import signal, special


def templates(x, size, delay, count=None):
    count = len(x) - (size - 1) * delay if count is None else count
    return np.array([[x[i + k * delay] for k in range(size)] for i in range(count)], dtype=float)


def distances(rows):
    return np.array([np.abs(rows - row).max(axis=1) for row in rows])


def shannon(weights):
    total = sum(weights)
    if not total > 0:
        return math.nan
    return -sum(w / total * math.log(w / total) for w in weights if w > 0)


def slope(x, y):
    return np.polyfit(np.log(x), np.log(y), 1)[0] if len(x) > 1 else math.nan


def matching_pairs(x, m, r, delay=1):
    """B and A, for an absolute r."""
    counts = []
    for size in (m, m + 1):
        rows = templates(x, size, delay, len(x) - m * delay)
        near = (np.abs(rows[i + 1 :] - row).max(axis=1) <= r for i, row in enumerate(rows))
        counts.append(sum(int(matches.sum()) for matches in near))
    return counts


def sample_entropy(x, m, r, delay=1):
    b, a = matching_pairs(x, m, r, delay)
    return -math.log(a / b) if a else math.nan


def approximate_entropy(x, m, r, delay=1):
    phi = [np.log((distances(templates(x, k, delay)) <= r).mean(axis=1)).mean() for k in (m, m + 1)]
    return phi[0] - phi[1]


def fuzzy_sums(z, m, r, delay=1, n=2):
    sums = []
    for size in (m, m + 1):
        rows = templates(z, size, delay, len(z) - m * delay)
        d = distances(rows - rows.mean(axis=1, keepdims=True))
        sums.append(np.exp(-(d[np.triu_indices(len(d), 1)] ** n) / r).sum())
    return sums


def fuzzy_entropy(x, m, r, delay=1, n=2):
    shorter, longer = fuzzy_sums((x - np.mean(x)) / np.std(x), m, r, delay, n)
    return math.log(shorter / longer)


def ordinal_frequencies(x, m, delay=1, weighted=False):
    frequencies = Counter()
    for row in templates(x, m, delay):
        frequencies[tuple(np.argsort(row, kind="stable"))] += np.var(row) if weighted else 1
    return frequencies


def lehmer_codes(x, m, delay=1):
    return [
        sum(int((row[i + 1 :] < row[i]).sum()) * math.factorial(m - 1 - i) for i in range(m))
        for row in templates(x, m, delay)
    ]


def normal_classes(x, n_classes):
    classes = np.floor(special.ndtr((x - np.mean(x)) / np.std(x)) * n_classes)
    return np.minimum(classes, n_classes - 1)


def dispersion_frequencies(x, m, n_classes, delay=1):
    return Counter(map(tuple, templates(normal_classes(x, n_classes), m, delay)))


def lz76(symbols):
    letters = {symbol: chr(i) for i, symbol in enumerate(set(symbols))}
    text = "".join(letters[symbol] for symbol in symbols)
    count = start = 0
    while start < len(text):
        stop = start + 1
        while stop < len(text) and text[start:stop] in text[: stop - 1]:
            stop += 1
        count, start = count + 1, stop
    return count


def binarize(x, method, delta=None, whole_runs=True, n_sd=1):
    """In exact arithmetic, so that ties are decided by the definition."""
    x = [Fraction(float(value)) for value in x]
    mean, variance = statistics.mean(x), statistics.pvariance(x)
    steps = [after - before for before, after in pairwise(x)]
    if method == "median":
        median = statistics.median(x)
        if min(x) < median == max(x):
            return [int(value == median) for value in x]
        return [int(value > median) for value in x]
    if method == "a":
        return [int(value > mean) for value in x]
    if method == "b":
        return [int((value - mean) ** 2 > Fraction(n_sd) ** 2 * variance) for value in x]
    if method == "c":
        return [int(step > 0) for step in steps]
    bound = variance if method == "d" else Fraction(delta) ** 2
    runs = [list(run) for _, run in groupby(steps, key=lambda step: (step > 0) - (step < 0))]
    runs = runs if whole_runs else [[step] for step in steps]
    return [int(sum(run) ** 2 > bound) for run in runs for _ in run]


def quantize(x, n_bins, strategy):
    x = [Fraction(float(value)) for value in x]
    if strategy == "quantile":
        edges = statistics.quantiles(x, n=n_bins, method="inclusive")
        if min(x) < edges[0] == max(x):
            return [int(value == max(x)) for value in x]
        return [sum(edge < value for edge in edges) for value in x]
    low, span = min(x), (max(x) - min(x)) or 1
    return [min(math.floor((value - low) / span * n_bins), n_bins - 1) for value in x]


def information(symbols, lag=1):
    def bits(items):
        return shannon(Counter(items).values()) / math.log(2)

    earlier, later = symbols[:-lag], symbols[lag:]
    conditional = bits(zip(earlier, later, strict=True)) - bits(earlier)
    return bits(symbols), conditional, bits(symbols) - conditional


def petrosian_fd(symbols, n):
    changes = sum(a != b for a, b in pairwise(symbols))
    return math.log(n) / (math.log(n) + math.log(n / (n + 0.4 * changes)))


def katz_fd(x, planar=False):
    points = [(i * planar, value) for i, value in enumerate(x)]
    length = sum(math.dist(a, b) for a, b in pairwise(points))
    reach, n = max(math.dist(points[0], point) for point in points), len(x) - 1
    if math.isclose(n * reach, length):
        return math.nan
    return math.log(n) / (math.log(n) + math.log(reach / length))


def higuchi_fd(x, kmax):
    strides = np.arange(1, kmax + 1)
    lengths = [
        np.mean([np.abs(np.diff(x[j::k])).mean() * (len(x) - 1) / k**2 for j in range(k)])
        for k in strides
    ]
    return -slope(strides, lengths) if all(lengths) else math.nan


def windows_of(x, size):
    return [x[start : start + size] for start in range(0, len(x) - size + 1, size)]


def dfa_exponent(x, sizes):
    walk, points = np.cumsum(x - np.mean(x)), {}
    for size in sizes:
        t = np.arange(size)
        residuals = [w - np.polyval(np.polyfit(t, w, 1), t) for w in windows_of(walk, size)]
        if (fluctuation := np.sqrt(np.mean(np.square(residuals)))) > 1e-9:
            points[size] = fluctuation
    return slope(list(points), list(points.values()))


def hurst_exponent(x, sizes, corrected):
    points = {}
    for n in sizes:
        ratios = [np.ptp(np.cumsum(w - w.mean())) / w.std() for w in windows_of(x, n) if np.ptp(w)]
        expected = math.exp(math.lgamma((n - 1) / 2) - math.lgamma(n / 2)) / math.sqrt(math.pi)
        expected *= sum(math.sqrt((n - i) / i) for i in range(1, n))
        if ratios:
            points[n] = np.mean(ratios) / (expected if corrected else 1)
    return slope(list(points), list(points.values())) + 0.5 * corrected


def hjorth_parameters(x):
    def mobility(y):
        return np.std(np.diff(y)) / np.std(y)

    return mobility(x), mobility(np.diff(x)) / mobility(x)


def spectral_entropy(x, window=None):
    _, power = signal.welch(x, nperseg=window) if window else signal.periodogram(x)
    return shannon(power)


def svd_entropy(x, m, delay):
    return shannon(np.linalg.svd(templates(x, m, delay), compute_uv=False))


def time_frequency_renyi_entropy(x, alpha, window, step):
    *_, power = signal.spectrogram(x - np.mean(x), 1, "hann", window, window - step, detrend=False)
    if alpha == 1:
        return shannon(power.ravel()) / math.log(2)
    return math.log2(((power / power.sum()) ** alpha).sum()) / (1 - alpha)


def coarse_grain(x, scale, composite=False):
    """The series of each offset."""
    n_offsets = scale if composite else 1
    count = (len(x) - n_offsets + 1) // scale
    return [
        np.array([sum(w) / scale for w in windows_of(x[offset:], scale)[:count]])
        for offset in range(n_offsets)
    ]


def basis_cost(coefficients, cost="entropy", p=1, threshold=0.01):
    c = np.abs(coefficients).ravel()
    return {"entropy": special.entr(c**2), "lp": c**p, "threshold": c > threshold}[cost].sum()


def unit_energy(x, level, center=True):
    x = np.asarray(x, dtype=float) - center * np.mean(x)
    return np.pad(x / np.linalg.norm(x), [(0, -n % 2**level) for n in x.shape])


def costs_of_all_bases(node, wavelet, level, **cost):
    """One cost for every basis in the tree: the exhaustive search."""
    costs = [basis_cost(node, **cost)]
    if level:
        children = pywt.dwtn(node, wavelet, "periodization").values()
        options = [costs_of_all_bases(child, wavelet, level - 1, **cost) for child in children]
        costs += map(sum, product(*options))
    return costs


def best_basis_cost(node, wavelet, level, **cost):
    if not level:
        return basis_cost(node, **cost)
    children = pywt.dwtn(node, wavelet, "periodization").values()
    split = sum(best_basis_cost(child, wavelet, level - 1, **cost) for child in children)
    return min(basis_cost(node, **cost), split)


def disc_to_square(x, y):
    """The appendix of Jones et al., for the unit disc."""
    if abs(x) > abs(y):
        return disc_to_square(y, x)[::-1]
    if abs(x) == abs(y):
        return x, y
    v = abs(x) + (abs(y) - abs(x)) * (math.sqrt(0.5) - abs(x)) / (math.sqrt(1 - x * x) - abs(x))
    return x, math.copysign(v, y)


def surface_laplacian(electrodes, potentials, point, bandwidth):
    u, v = np.linalg.svd(point[np.newaxis])[2][1:] @ electrodes.T
    weights = np.exp(-(np.arccos(electrodes @ point) ** 2) / (2 * bandwidth**2))
    design = np.column_stack([np.ones_like(u), u, v, u * u, u * v, v * v])
    a = np.linalg.solve(design.T * weights @ design, design.T * weights @ potentials)
    return 2 * (a[3] + a[5])


# Gaps


def segments(x):
    """The runs of samples between NaN."""
    runs = groupby(x, key=lambda value: not np.isnan(value))
    return [np.array(list(run)) for is_segment, run in runs if is_segment]


def starts_between_gaps(x, span):
    return [i for i in range(len(x) - span + 1) if not np.isnan(x[i : i + span]).any()]


def pooled_templates(x, size, delay, span=None):
    starts = starts_between_gaps(x, span or (size - 1) * delay + 1)
    return np.array([x[i : i + size * delay : delay] for i in starts]).reshape(-1, size)


def pooled_matching_pairs(x, m, r, delay=1):
    rows = (pooled_templates(x, size, delay, m * delay + 1) for size in (m, m + 1))
    return [int(np.triu(distances(some) <= r, 1).sum()) if len(some) else 0 for some in rows]


def pooled_sample_entropy(x, m, r, delay=1):
    b, a = pooled_matching_pairs(x, m, r, delay)
    return math.log(b / a) if a else math.nan


def pooled_approximate_entropy(x, m, r, delay=1):
    shorter, longer = (pooled_templates(x, size, delay) for size in (m, m + 1))
    if not len(longer):
        return math.nan
    phi = [np.log((distances(rows) <= r).mean(axis=1)).mean() for rows in (shorter, longer)]
    return phi[0] - phi[1]


def pooled_fuzzy_entropy(x, m, r, delay=1):
    sums = []
    for size in (m, m + 1):
        rows = pooled_templates(x / np.nanstd(x), size, delay, m * delay + 1)
        if len(rows) < 2:
            return math.nan
        d = distances(rows - rows.mean(axis=1, keepdims=True))
        sums.append(np.triu(np.exp(-(d**2) / r), 1).sum())
    return math.log(sums[0] / sums[1])


def pooled_information(symbols, lag=1):
    """Of symbols that are NaN in the gaps."""

    def bits(rows):
        return shannon(Counter(map(tuple, rows)).values()) / math.log(2)

    pairs = pooled_templates(symbols, 2, lag)
    entropy, conditional = bits(pooled_templates(symbols, 1, 1)), bits(pairs) - bits(pairs[:, :1])
    return entropy, conditional, entropy - conditional


def mean_over_segments(measure, x):
    values = np.ma.masked_invalid([np.atleast_1d(measure(run)) for run in segments(x)])
    lengths = [len(run) for run in segments(x)]
    return np.ma.filled(np.ma.average(values, axis=0, weights=lengths), np.nan)


def with_gaps_between(parts):
    return np.concatenate([[], *(np.append(part, np.nan) for part in parts)])


def series_at_scale(x, scale, method):
    """The series of one signal under each further way to coarse-grain."""
    if method == "moving":
        return [np.array([sum(x[i : i + scale]) / scale for i in range(len(x) - scale + 1)])]
    if method == "time-shift":
        return [x[offset::scale][: len(x) // scale] for offset in range(scale)]
    if method == "sd":
        return [np.array([statistics.pstdev(window) for window in windows_of(x, scale)])]
    if method == "lowpass" and scale > 1:
        sos = signal.butter(6, 1 / scale, output="sos")
        return [signal.sosfiltfilt(sos, x, padlen=min(21, len(x) - 1))[::scale]]
    return coarse_grain(x, scale, composite="composite" in method)


# Several channels


def analytic_signals(X):
    return signal.hilbert(signal.detrend(X))


def active_channels(analytic):
    return (abs(analytic) > (1 + 1e-9) * abs(analytic).mean(axis=1, keepdims=True)).astype(int)


def dictionary_words(bits):
    words, word = set(), ()
    for bit in bits:
        word += (bit,)
        if word not in words:
            words.add(word)
            word = (bit,)
    return len(words)


def column_entropy(bits):
    return shannon(Counter(map(tuple, np.transpose(bits))).values()) / math.log(2)


def synchrony_entropy(analytic):
    phases = np.angle(analytic)
    apart = abs((phases[:, None] - phases + np.pi) % (2 * np.pi) - np.pi)
    return np.mean([column_entropy(others < 0.8) for others in apart])


def omega(X, average_reference):
    variances = np.linalg.eigvalsh(np.cov(X - average_reference * X.mean(axis=0)))
    return math.exp(shannon(variances[variances > 0]))


def ordinal_symbols(x, m, delay):
    """NaN for each window that meets a gap."""
    codes = np.array(lehmer_codes(x, m, delay), dtype=float)
    whole = np.isin(range(len(codes)), starts_between_gaps(x, (m - 1) * delay + 1))
    return np.where(whole, codes, np.nan)


def symbolic_mutual_information(x, y, m, delay, weighted):
    a, b = (s[~np.isnan(s)] for s in (ordinal_symbols(x, m, delay), ordinal_symbols(y, m, delay)))
    total = 0
    for (one, other), count in Counter(zip(a, b, strict=True)).items():
        if not (weighted and one in (other, math.factorial(m) - 1 - other)):
            total += (
                count / len(a) * math.log(count / len(a) / np.mean(a == one) / np.mean(b == other))
            )
    return total / math.lgamma(m + 1) if len(a) else math.nan


def transfer_entropy(source, target, m, delay, lag):
    x, y = ordinal_symbols(source, m, delay), ordinal_symbols(target, m, delay)
    times = np.array(starts_between_gaps(target, (m - 1) * delay + lag + 1), dtype=int)
    future, own, other = y[times + lag], y[times], x[times]
    alone = column_entropy([future, own]) - column_entropy([own])
    return alone - column_entropy([future, own, other]) + column_entropy([own, other])


def multivariate_sample_entropy(X, m, r, delay, method):
    def joined(sizes):
        pairs = zip(X, sizes, strict=True)
        return np.hstack([pooled_templates(x, size, delay, m * delay + 1) for x, size in pairs])

    def share(rows):
        return np.mean((distances(rows) <= r)[np.triu_indices(len(rows), 1)])

    if len(shorter := joined([m] * len(X))) < 2:
        return math.nan
    extended = [joined(m + one) for one in np.eye(len(X), dtype=int)]
    longer = {
        "joint": share(joined([m + 1] * len(X))),
        "naive": np.mean([share(rows) for rows in extended]),
        "full": share(np.vstack(extended)),
    }[method]
    return math.log(share(shorter) / longer) if longer and share(shorter) else math.nan


def multivariate_dispersion_entropy(X, m, n_classes, delay):
    classes = X.copy()
    for x in classes:
        x[~np.isnan(x)] = normal_classes(x[~np.isnan(x)], n_classes)
    rows = np.hstack([pooled_templates(x, m, delay) for x in classes])
    return shannon(Counter(word for row in rows for word in combinations(row, m)).values())


def perturbational_complexity(baseline, response):
    axes, strengths, _ = np.linalg.svd(response, full_matrices=False)
    n_kept, total = np.argmax(np.cumsum(strengths**2) >= 0.99 * np.sum(strengths**2)) + 1, 0
    for before, after in zip(*(axes[:, :n_kept].T @ X for X in (baseline, response)), strict=True):
        if np.sqrt(np.mean(after**2)) > 1.1 * np.sqrt(np.mean(before**2)):
            first, second = (abs(x[:, None] - x) for x in (before, after))
            excess = [
                np.diff(second <= e).sum() / second.size
                - 1.2 * np.diff(first <= e).sum() / first.size
                for e in np.linspace(np.median(first), second.max(), 100)
            ]
            total += len(after) * max(0, *excess)
    return total


# Dynamics


def mutual_information(x, lag):
    bins = quantize(x, 16, "uniform")
    earlier, later = bins[:-lag], bins[lag:]
    entropies = [
        shannon(Counter(some).values())
        for some in (earlier, later, zip(earlier, later, strict=True))
    ]
    return entropies[0] + entropies[1] - entropies[2]


def delay(x, method):
    """The first crossing or minimum, unless that comes too early in an oscillation's valley."""
    first = first_delay(x, method)
    if method != "information" or not first < 0.75 * (zero := first_delay(x, "zero")):
        return first
    centered = x - x.mean()
    lowest = min(centered[k:] @ centered[:-k] for k in range(1, 3 * zero))
    return zero if lowest / (centered @ centered) < -0.5 - 1e-12 else first


def first_delay(x, method):
    lags = range(1, len(x) // 4 + 1)
    if method != "information":
        centered = x - x.mean()
        level = {"1/e": math.exp(-1), "zero": 0}[method] + 1e-12
        reached = (k for k in lags if centered[k:] @ centered[:-k] / (centered @ centered) <= level)
        return next(reached, math.nan)
    curve = [math.nan] + [mutual_information(x, k) for k in range(1, 2 * len(lags) + 2)]
    first = next((k for k in lags if curve[k] <= curve[k + 1] + 1e-12), None)
    if first is None:
        return math.nan
    further_fall = curve[first] - min(curve[first : 2 * first + 2])
    if further_fall <= max(0.15 * (curve[1] - curve[first]), 0.02):
        return first
    for k in lags[first:]:
        if sum(curve[k + 1 : k + 1 + k // 2]) >= sum(curve[k - k // 2 : k]) - 1e-12:
            return k
    return math.nan


def nearest_neighbours(vectors, theiler, copies):
    """Each vector that has a neighbour, and the earliest of its nearest."""
    squares = ((vectors[:, None] - vectors) ** 2).sum(axis=2)
    times = np.arange(len(vectors))
    squares[(abs(times[:, None] - times) <= theiler) | ((squares == 0) & (not copies))] = np.inf
    return [(i, row.argmin()) for i, row in enumerate(squares) if row.min() < np.inf]


def false_fraction(x, m, delay, theiler):
    longer, is_false = templates(x, m + 1, delay), []
    for i, j in nearest_neighbours(longer[:, :m], theiler, copies=False):
        squares = (longer[i] - longer[j]) ** 2
        is_false.append(squares[m] > 100 * squares[:m].sum() or squares.sum() > 4 * x.var())
    return np.mean(is_false) if is_false else math.nan


def lyapunov_exponent(x, m, delay, theiler, n_steps, first_step):
    vectors, means = templates(x, m, delay), {}
    pairs = nearest_neighbours(vectors[: len(vectors) - n_steps + 1], theiler, copies=True)
    for step in range(first_step, n_steps):
        apart = [math.dist(vectors[i + step], vectors[j + step]) for i, j in pairs]
        if any(apart):
            means[step] = np.mean([math.log(d) for d in apart if d])
    return np.polyfit(list(means), list(means.values()), 1)[0] if len(means) > 1 else math.nan


def distance_matrix(x, m, delay):
    """NaN for each vector that meets a gap."""
    vectors, whole = templates(x, m, delay), starts_between_gaps(x, (m - 1) * delay + 1)
    vectors[~np.isin(range(len(vectors)), whole)] = np.nan
    return distances(vectors)


def correlation_dimension(x, m, delay, theiler, radii):
    matrix = distance_matrix(x, m, delay)
    apart = matrix[np.triu_indices(len(matrix), theiler + 1)]
    counts = {r: count for r in radii if (count := (apart <= r * np.nanstd(x)).sum())}
    return slope(list(counts), list(counts.values()))


def recurrence_quantification(x, m, delay, theiler, r=None, rate=None):
    def runs(lines):
        return np.array([len(list(run)) for line in lines for on, run in groupby(line) if on])

    def ratio(part, whole):
        return part / whole if whole else math.nan

    matrix = distance_matrix(x, m, delay)
    defined = np.sort(matrix[~np.isnan(matrix)])
    radius = (
        r * np.nanstd(x) if rate is None else defined[math.ceil(round(rate * len(defined), 6)) - 1]
    )
    plot = matrix <= radius
    diagonal = runs(np.diagonal(plot, k) for k in range(theiler + 1, len(plot)))
    upright = runs(plot.T)
    lines, traps = diagonal[diagonal > 1], upright[upright > 1]
    return [
        plot.sum() / len(defined) if rate is None else radius / np.nanstd(x),
        ratio(lines.sum(), diagonal.sum()),
        ratio(lines.sum(), len(lines)),
        diagonal.max(initial=0),
        shannon(Counter(lines.tolist()).values()),
        traps.sum() / upright.sum(),
        ratio(traps.sum(), len(traps)),
    ]


def window_fluctuations(x, size, starts):
    walk, t = np.cumsum(x - np.mean(x)), np.arange(size)
    windows = (walk[start : start + size] for start in starts)
    found = np.array([np.std(w - np.polyval(np.polyfit(t, w, 1), t)) for w in windows])
    return np.where(found > 1e-9, found, 0)


def overlapping_dfa(x, sizes, overlap, average):
    points = {}
    for size in sizes:
        found = window_fluctuations(x, size, range(0, len(x) - size + 1, size // (1 + overlap)))
        if found.any():
            points[size] = found.mean() if average == "mean" else np.sqrt(np.mean(found**2))
    return slope(list(points), list(points.values()))


def multifractal_dfa(x, sizes, orders):
    points = {}
    for size in sizes:
        forwards = np.arange(0, len(x) - size + 1, size)
        found = window_fluctuations(x, size, [*forwards, *(len(x) - size - forwards)])
        if len(found := found[found > 0]):
            geometric = np.exp(np.log(found).mean())
            points[size] = [np.mean(found**q) ** (1 / q) if q else geometric for q in orders]
    h = [slope(list(points), [row[k] for row in points.values()]) for k in range(len(orders))]
    return [*h, np.ptp(np.gradient(np.multiply(orders, h), orders))]


def iaaft(x, rng):
    surrogate = rng.permutation(x)
    for _ in range(1000):
        phases = np.exp(1j * np.angle(np.fft.rfft(surrogate)))
        order = np.argsort(np.fft.irfft(abs(np.fft.rfft(x)) * phases, len(x)), kind="stable")
        surrogate, before = np.sort(x)[np.argsort(order)], surrogate
        if (surrogate == before).all():
            break
    return surrogate


# Further measures


def distribution_entropy(x, m, delay, n_bins):
    matrix = distance_matrix(x, m, delay)
    apart = matrix[np.triu_indices(len(matrix), 1)]
    if not len(apart := apart[~np.isnan(apart)]) or not np.ptp(apart):
        return math.nan
    bins = np.minimum((apart - apart.min()) * n_bins // np.ptp(apart), n_bins - 1)
    return shannon(Counter(bins).values()) / math.log(n_bins)


def statistical_complexity(x, m, delay):
    def divergence(p):
        return shannon((p + 1 / len(p)) / 2) - (shannon(p) + math.log(len(p))) / 2

    seen, n = list(ordinal_frequencies(x, m, delay).values()), math.factorial(m)
    p = np.pad(seen, (0, n - len(seen))) / sum(seen)
    return shannon(p) / math.log(n) * divergence(p) / divergence(np.eye(1, n)[0])


def renyi(weights, alpha):
    return math.log(sum((w / sum(weights)) ** alpha for w in weights)) / (1 - alpha)


def zero_crossings(x, level):
    return sum((a < level) != (b < level) for a, b in pairwise(map(Fraction, x)))


def time_asymmetry(x, lag):
    steps = x[lag:] - x[:-lag]
    return np.mean(steps**3) / np.mean(steps**2) ** 1.5 if steps.any() else math.nan


def signal_quality(x, sfreq):
    """For an integer sampling rate, at which the frequency bins are 1 Hz apart."""
    _, density = signal.welch(x, sfreq, nperseg=sfreq)
    relative = density / density[4:21].mean() + 1e-4
    peaks = []
    for mains in (50, 60):
        if mains + 2 <= sfreq / 2:
            below = relative[mains - 5 : mains - 2].mean()
            above = relative[mains + 3 : mains + 6].mean() if mains + 3 <= sfreq // 2 else 0
            peaks.append(relative[mains - 1 : mains + 2].mean() / max(below, above))
    fast = relative[30:46].mean() if sfreq >= 60 else 1e-4
    sd = statistics.pstdev(x)
    step = min(b - a for a, b in pairwise(sorted(set(x))))
    return [
        10 * math.log10(max(peaks, default=1)),
        10 * math.log10(relative[:2].mean()),
        10 * math.log10(fast),
        math.sqrt(statistics.mean(a == b for a, b in pairwise(x.tolist()))),
        math.log10(max(step / sd, 1e-3)),
        math.log10(np.mean((x - x.mean()) ** 4) / sd**4 / 3),
        math.log10(sd),
    ]
