"""Newton's method for many small maximisations at once, a row each."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .model import XI, XI_MAX, XI_MIN, Array, Derivatives

TOLERANCE = 1e-9  # Stop when a further step promises less log-likelihood than this.
MAX_STEPS = 200


class Optimum(NamedTuple):
    params: Array
    value: Array
    hessian: Array
    settled: NDArray[np.bool_]  # No step improves it, though xi may be at an end of its range.


def maximise(
    objective: Callable[[Array, Array], Derivatives],
    start: Array,
    samples: Array,
    fixed: list[int],
) -> Optimum:
    """Maximise ``objective(params, samples)`` row by row, holding the columns ``fixed``.

    A step that does not improve a row is shortened and tried again. A row that starts outside
    the support stays there, unsettled.
    """
    params = start.copy()
    value, gradient, hessian = objective(params, samples)
    settled = np.zeros(len(params), dtype=bool)
    length = np.ones(len(params))
    rows = np.flatnonzero(value > -np.inf)

    for _ in range(MAX_STEPS):
        step, gain = _newton_step(params[rows, XI], gradient[rows], hessian[rows], fixed)
        settled[rows] = gain < TOLERANCE
        going = (gain >= TOLERANCE) & (length[rows] > 1e-12)
        rows, step = rows[going], step[going]
        if len(rows) == 0:
            break

        trial = params[rows] + length[rows, None] * step
        trial[:, XI] = np.minimum(np.maximum(trial[:, XI], XI_MIN), XI_MAX)
        new_value, new_gradient, new_hessian = objective(trial, samples[rows])
        better = new_value > value[rows]
        length[rows] = np.where(better, np.minimum(3 * length[rows], 1), length[rows] / 3)
        moved = rows[better]
        params[moved], value[moved] = trial[better], new_value[better]
        gradient[moved], hessian[moved] = new_gradient[better], new_hessian[better]
    return Optimum(params, value, hessian, settled)


def _newton_step(
    xi: Array, gradient: Array, hessian: Array, fixed: list[int]
) -> tuple[Array, Array]:
    """The step to the top of the local quadratic, and the gain that it promises."""
    # Rescale to unit curvature, so that a stiff parameter does not drown the others.
    # A scale of zero holds a parameter still.
    scale = 1 / np.sqrt(np.abs(hessian.diagonal(axis1=1, axis2=2)) + 1e-12)
    scale[:, fixed] = 0
    scale[np.where(gradient[:, XI] < 0, xi <= XI_MIN, xi >= XI_MAX), XI] = 0
    curvature, axes = np.linalg.eigh(hessian * scale[:, :, None] * scale[:, None, :])

    # Taking each curvature as negative makes the step go uphill even far from the top.
    slope = np.vecdot(axes.mT, (scale * gradient)[:, None, :])
    distance = slope / np.maximum(np.abs(curvature), 1e-12)
    step = scale * np.vecdot(axes, distance[:, None, :])
    return step, np.vecdot(slope, distance) / 2
