"""Many GPDs at once, for the thousands of windows of a backtest."""

import numpy as np

from ..._samples import Array
from .likelihood import LOG_SIGMA, XI, Derivatives, log_likelihood
from .newton import maximise_rows
from .search import SMALL_SAMPLE, USUAL_SHAPES, find_maximum, first_start


def fit_peak_rows(excesses: Array) -> tuple[Array, Array]:
    """Return xi and sigma for each sorted row, which starts with 0. NaN marks a failed fit.

    Ordinary rows climb together, by `find_maximum`'s steps. The rest need its other starts.
    """
    k = excesses.shape[1] - 1
    varies = excesses[:, 1] < excesses[:, -1]
    median = excesses[:, 1 + k // 2]
    spread = np.where(median > 0, median, excesses[:, -1])
    x = excesses / np.where(varies, spread, 1)[:, None]

    params = np.full((len(x), 3), np.nan)
    ordinary = np.flatnonzero(varies & (x[:, k // 20] > 0) & (k >= SMALL_SAMPLE))
    if len(ordinary):
        starts = np.array([first_start(row, peaks=True) for row in x[ordinary]])
        found, settled = maximise_rows(_likelihood, starts, x[ordinary], free=(1, 0, 1))
        settled &= (USUAL_SHAPES[0] < found[:, XI]) & (found[:, XI] < USUAL_SHAPES[1])
        params[ordinary[settled]] = found[settled]
    for row in np.flatnonzero(varies & np.isnan(params[:, XI])):
        maximum = find_maximum(x[row], peaks=True)
        if not maximum.problem:
            params[row] = maximum.params
    return params[:, XI], spread * np.exp(params[:, LOG_SIGMA])


def _likelihood(params: Array, x: Array) -> Derivatives:
    # numpy sums a lone row in another order. A spare keeps later days out of even the last bit.
    rows = np.append(np.arange(len(x)), 0)
    value, gradient, hessian = log_likelihood(params[rows], x[rows], peaks=True)
    return value[:-1], gradient[:-1], hessian[:-1]
