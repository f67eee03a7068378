"""Newton's method, for one sample and for a batch of resamples.

The two loops share their step. They stay apart because the batch's bookkeeping, on arrays of one
row, would slow the hundreds of small climbs that make up a profile interval.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._samples import Array
from .likelihood import XI, XI_MAX, XI_MIN, Derivatives

Objective: TypeAlias = Callable[[Array], Derivatives]

TOLERANCE = 1e-9  # Stop when a further step promises less log-likelihood than this.
MAX_STEPS = 200


class Optimum(NamedTuple):
    params: Array
    value: float
    hessian: Array
    settled: bool  # No step improves it, though xi may be at an end of its range.


def maximise(objective: Objective, start: Array, free: Array) -> Optimum:
    """Climb from ``start``, moving the parameters for which ``free`` is 1 and not 0.

    A step that does not improve the value is shortened and tried again.
    """
    params, length = start.copy(), 1.0
    value, gradient, hessian = objective(params)
    if value == -np.inf:
        return Optimum(params, -np.inf, hessian, settled=False)

    for _ in range(MAX_STEPS):
        step, gain = _newton_step(params, gradient, hessian, free)
        if gain < TOLERANCE or length < 1e-12:
            break
        trial = params + length * step
        trial[XI] = min(max(trial[XI], XI_MIN), XI_MAX)
        derivatives = objective(trial)
        if derivatives[0] > value:
            params, (value, gradient, hessian) = trial, derivatives
            length = min(3 * length, 1)
        else:
            length /= 3
    return Optimum(params, float(value), hessian, settled=bool(gain < TOLERANCE))


def maximise_rows(
    objective: Callable[[Array, Array], Derivatives],
    start: Array,
    samples: Array,
    free: tuple[int, int, int] = (1, 1, 1),
) -> tuple[Array, NDArray[np.bool_]]:
    """Do as `maximise` for every row of ``samples`` at once. Also say which rows settled."""
    params, length = np.broadcast_to(start, (len(samples), 3)).copy(), np.ones(len(samples))
    value, gradient, hessian = objective(params, samples)
    settled = np.zeros(len(samples), dtype=bool)
    rows = np.flatnonzero(value > -np.inf)

    for _ in range(MAX_STEPS):
        step, gain = _newton_step(params[rows], gradient[rows], hessian[rows], np.array(free))
        settled[rows] = gain < TOLERANCE
        going = (gain >= TOLERANCE) & (length[rows] >= 1e-12)
        rows, step = rows[going], step[going]
        if len(rows) == 0:
            break
        trial = params[rows] + length[rows, None] * step
        trial[:, XI] = np.clip(trial[:, XI], XI_MIN, XI_MAX)
        new_value, new_gradient, new_hessian = objective(trial, samples[rows])
        better = new_value > value[rows]
        length[rows] = np.where(better, np.minimum(3 * length[rows], 1), length[rows] / 3)
        moved = rows[better]
        params[moved], value[moved] = trial[better], new_value[better]
        gradient[moved], hessian[moved] = new_gradient[better], new_hessian[better]
    return params, settled


def _newton_step(
    params: Array, gradient: Array, hessian: Array, free: Array
) -> tuple[Array, Array]:
    """The step to the top of the local quadratic, and the gain that it promises."""
    # Rescale to unit curvature, so that a stiff parameter does not drown the others.
    # A scale of zero holds a parameter still, as xi must be when it presses on a limit.
    scale = free / np.sqrt(abs(hessian.diagonal(0, -2, -1)) + 1e-12)
    xi, by_xi = params.T[XI], gradient.T[XI]
    scale.T[XI] *= ((xi > XI_MIN) | (by_xi > 0)) & ((xi < XI_MAX) | (by_xi < 0))
    curvature, axes = np.linalg.eigh(hessian * scale[..., None] * scale[..., None, :])

    # Taking each curvature as negative makes the step go uphill even far from the top.
    slope = np.vecdot(axes.mT, (scale * gradient)[..., None, :])
    distance = slope / (abs(curvature) + 1e-12)
    step = scale * np.vecdot(axes, distance[..., None, :])
    return step, np.vecdot(slope, distance) / 2
