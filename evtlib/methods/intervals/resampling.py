"""Every way in which evtlib draws new samples from old, and what each way keeps intact.

================  ============================  =====================================
Draw              Keeps                         Used for
================  ============================  =====================================
`row_numbers`     rows, or runs of rows         GEV levels, joint losses, backtests
`top_ranks`       nothing: single days          Hall's choice of k
`block_counts`    long blocks, across markets   tests of equal tails
`cluster_gaps`    clusters of exceedances       the extremal index
`garch_samples`   a model of the volatility     intervals that allow for clustering
================  ============================  =====================================

`top_ranks` and `block_counts` could be had from `row_numbers`. They exist because Hill's estimator
needs only the top of a resample, which they give without drawing or sorting the rest.
"""

from collections.abc import Iterator

import numpy as np

from ..._samples import Array, Seed
from .._numerics.variance import Coefficients, filter_variances, recurse


def interval_seed(rng: Seed) -> int:
    """Return a seed for draws made later, from a stream that the fit's own draws do not move."""
    return int(np.random.default_rng(rng).spawn(1)[0].integers(2**63))


def row_numbers(
    n: int, resamples: int, rng: np.random.Generator, *, run: int = 1, batch: int | None = None
) -> Iterator[np.ndarray]:
    """Yield the rows of up to ``batch`` resamples at a time, in runs that wrap round the end."""
    batch = resamples if batch is None else max(batch, 1)
    for done in range(0, resamples, batch):
        starts = rng.integers(n, size=(min(batch, resamples - done), -(-n // run), 1))
        yield (starts + np.arange(run)).reshape(len(starts), -1)[:, :n] % n


def top_ranks(n: int, size: int, shape: tuple[int, int], rng: np.random.Generator) -> np.ndarray:
    """Draw, in order, the first ranks of resamples of ``size`` from ``n``: a row a resample.

    The gaps between sorted exponential values are independent exponentials (Rényi, 1953), so
    the top of a resample can be drawn with no sorting and without drawing the rest.
    """
    gaps = rng.standard_exponential(shape) / (size - np.arange(shape[1]))
    uniform = 1 - np.exp(-np.cumsum(gaps, axis=1))
    return (n * uniform).astype(np.intp)


def block_counts(blocks: int, resamples: int, rng: np.random.Generator) -> np.ndarray:
    """Draw how often each block is taken: a row a resample."""
    return rng.multinomial(blocks, np.full(blocks, 1 / blocks), size=resamples)


def cluster_gaps(
    gaps: Array, separates: np.ndarray, resamples: int, rng: np.random.Generator
) -> Iterator[Array]:
    """Yield, in no order, the gaps of whole clusters and the gaps that separate clusters."""
    between, within = gaps[separates], gaps[~separates]
    clusters = len(between) + 1
    owner = np.cumsum(separates)[~separates]
    for _ in range(resamples):
        copies = np.bincount(rng.integers(clusters, size=clusters), minlength=clusters)
        drawn = between[rng.integers(len(between), size=len(between))]
        yield np.concatenate([drawn, np.repeat(within, copies[owner])])


def garch_samples(
    values: np.ndarray, coefficients: Coefficients, count: int, rng: Seed
) -> Iterator[np.ndarray]:
    """Yield samples like ``values``, driven by the model's residuals drawn at random."""
    omega, a, b = coefficients
    scale = np.sqrt(np.mean(values**2))
    residuals = values / np.sqrt(filter_variances((values / scale) ** 2, coefficients))
    residuals /= np.sqrt(np.mean(residuals**2))

    n, generator = len(values), np.random.default_rng(rng)
    inputs = np.full(n + 1, omega)
    inputs[0] = 1.0
    shocks, growth = scale * residuals, a * residuals**2 + b
    for _ in range(count):
        days = generator.integers(n, size=n)
        variances = recurse(growth[days], inputs)
        inputs[0] = variances[-1]  # Each sample carries on from the last, so none needs a run-in.
        yield shocks[days] * np.sqrt(variances[:-1])


def percentile_ends(draws: Array | list[float], confidence: float) -> Array:
    return np.quantile(draws, [(1 - confidence) / 2, (1 + confidence) / 2])


def simulated_p_value(as_extreme: np.ndarray | list[bool]) -> float:
    """Count the sample itself among the resamples, so that the p-value is never zero."""
    return (1 + int(np.sum(as_extreme))) / (1 + len(as_extreme))
