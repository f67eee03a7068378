"""arch's Student t, with 1/nu as its parameter. Importing this module imports arch.

For nearly normal data the likelihood is so flat in nu that the search stops wherever rounding
leaves it, and fractions and percent would give different fits. In 1/nu it has a clear peak.
"""

from typing import Any

import numpy as np
from arch.univariate import StudentsT


class InverseStudentsT(StudentsT):
    """Overrides only what fitting needs."""

    def bounds(self, resids: Any) -> list[tuple[float, float]]:
        return [(1 / high, 1 / low) for low, high in super().bounds(resids)]

    def constraints(self) -> tuple[np.ndarray, np.ndarray]:
        # arch's only repeat the bounds.
        return np.empty((0, 1)), np.empty(0)

    def starting_values(self, std_resid: Any) -> np.ndarray:
        return 1 / super().starting_values(std_resid)

    def loglikelihood(self, parameters: Any, *args: Any, **options: Any) -> Any:
        return super().loglikelihood(1 / np.asarray(parameters), *args, **options)
