"""The percentile bootstrap of a GEV level, with the resamples fitted as a batch."""

import warnings

import numpy as np

from .._errors import ConvergenceWarning
from .._samples import Array, Seed
from .model import XI_MAX, XI_MIN, log_likelihood
from .newton import maximise_rows
from .profile import Height

CHUNK = 10_000  # Values fitted at once: few enough to stay in the processor's cache.


def bootstrap_level(
    x: Array, xi: float, height: Height, confidence: float, resamples: int, rng: Seed
) -> tuple[Array, str]:
    """The interval's ends and a note, for a sample standardised by its own fit."""
    generator = np.random.default_rng(rng)
    rows_per_chunk = max(CHUNK // len(x), 1)
    levels, failed = [], 0
    for done in range(0, resamples, rows_per_chunk):
        rows = min(rows_per_chunk, resamples - done)
        samples = x[generator.integers(len(x), size=(rows, len(x)))]
        # The original fit is a close start, and its support holds every resample.
        params, settled = maximise_rows(log_likelihood, np.array([xi, 0.0, 0.0]), samples)
        shapes, mu, log_sigma = params.T
        levels.append(mu + np.exp(log_sigma) * height(shapes))
        failed += int(np.sum(~settled | (shapes <= XI_MIN) | (shapes >= XI_MAX)))

    # The refits that fail are the extreme ones, so leaving them out would narrow the interval.
    note = ""
    outside = (1 - confidence) / 2
    if failed:
        note = f"{failed} of {resamples} refits did not converge, and count where they stopped."
    if failed > outside * resamples:
        warnings.warn(f'{note} Prefer interval="profile".', ConvergenceWarning, stacklevel=3)
    return np.quantile(np.concatenate(levels), [outside, 1 - outside]), note
