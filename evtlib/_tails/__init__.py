"""Power-law tails: Hill's estimator, its risk measures, their intervals, and tests.

Read ``estimator`` (the formula), ``fit``, ``risk`` and then ``choice`` (of k). ``uncertainty`` and
``garch_bootstrap`` make the intervals, ``hypotheses`` and ``comparison`` hold the tests, and
``foils`` has the normal and historical methods.
"""

from .choice import KChoice, choose_k
from .comparison import compare_tails
from .estimator import hill_path
from .fit import fit_hill
from .foils import (
    historical_expected_shortfall,
    historical_value_at_risk,
    normal_expected_shortfall,
    normal_value_at_risk,
)
from .hypotheses import EqualTailsTest, MomentTest, equal_tails_test, moment_test
from .risk import HillFit

__all__ = [
    "EqualTailsTest",
    "HillFit",
    "KChoice",
    "MomentTest",
    "choose_k",
    "compare_tails",
    "equal_tails_test",
    "fit_hill",
    "hill_path",
    "historical_expected_shortfall",
    "historical_value_at_risk",
    "moment_test",
    "normal_expected_shortfall",
    "normal_value_at_risk",
]
