"""The search for the least risky weights."""

from collections.abc import Callable

import numpy as np

from ..._samples import Array

ROUNDS, TRIALS, KEPT = 50, 400, 40


def least_risky(risk: Callable[[Array], Array], assets: int, seed: int) -> tuple[Array, float]:
    """Return the weights with the least risk that were found, and that risk.

    The risk is a count over c, so it has no gradient and many shallow dips. This is the
    cross-entropy method: each round draws mixes around the best of the round before.
    """
    rng = np.random.default_rng(seed)
    centre, spread = np.full(assets, 1 / assets), np.full(assets, 2 / assets)
    best = np.vstack([centre, np.eye(assets)])
    for _ in range(ROUNDS):
        # Draws below zero become zero, so that a mix can leave an asset out altogether.
        drawn = np.maximum(rng.normal(centre, spread, (TRIALS, assets)), 0)
        mixes = np.vstack([best, drawn[drawn.any(axis=1)]])
        mixes /= mixes.sum(axis=1, keepdims=True)
        risks = risk(mixes)
        order = np.lexsort([(mixes**2).sum(axis=1), risks])  # ties go to the most even mix
        best, kept = mixes[order[:1]], mixes[order[:KEPT]]
        # The spread shrinks slowly, or the search would settle in the first dip.
        centre, spread = kept.mean(axis=0), 0.7 * spread + 0.3 * kept.std(axis=0)
    return best[0], float(risks.min())
