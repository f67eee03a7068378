"""What a fitted GEV and a fitted GPD have in common."""

import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._errors import ConvergenceError, ConvergenceWarning, InputError
from .._results import Estimate, Result
from .._samples import check_probability
from .model import LOG_SIGMA, MU, XI, Array
from .profile import Surface, parameter_interval

COLUMNS = {"xi": XI, "mu": MU, "sigma": LOG_SIGMA}


class LikelihoodFit(Result):
    xi: float
    sigma: float
    converged: bool
    problem: str

    def _surface(self) -> Surface:
        raise NotImplementedError

    def _require_convergence(self) -> None:
        if not self.converged:
            raise ConvergenceError(f"The fit has not converged: {self.problem}.")

    def _parameter(self, name: str, location: float, confidence: float) -> Estimate:
        check_probability("confidence", confidence)
        self._require_convergence()
        ends = parameter_interval(self._surface(), COLUMNS[name], confidence)
        if name == "mu":
            ends = location + self.sigma * ends
        elif name == "sigma":
            ends = self.sigma * np.exp(ends)
        return profile_estimate(getattr(self, name), ends, confidence)


def profile_estimate(value: float, ends: Iterable[float], confidence: float) -> Estimate:
    low, high = ends
    is_open = np.isinf([low, high]).any()
    note = "The likelihood does not bound this interval at both ends." if is_open else ""
    return Estimate(value, low, high, "profile", confidence, note)


def warn_unless_converged(model: str, problem: str) -> None:
    if problem:
        message = f"The {model} fit has not converged: {problem}."
        warnings.warn(message, ConvergenceWarning, stacklevel=3)


def as_numbers(name: str, values: ArrayLike) -> Array:
    """The argument of a distribution function: a number or an array, with none missing."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or an array of numbers.") from None
    if pd.isna(array).any():
        raise InputError(f"{name} has a missing value. Drop it first.")
    return array


def as_probabilities(values: ArrayLike) -> Array:
    array = as_numbers("The probability", values)
    if ((array < 0) | (array > 1)).any():
        raise InputError("A probability must lie between 0 and 1. Give 95% as 0.95.")
    return array
