import numpy as np
import pytest
from scipy import stats

from evtlib.methods._numerics.likelihood import log_likelihood

SAMPLE = np.array([0.0, 0.1, 0.3, 0.9, 1.4, 2.5])


@pytest.mark.parametrize("peaks", [False, True])
@pytest.mark.parametrize("xi", [-0.3, -2e-6, 0.0, 5e-7, 1e-4, 0.7])
def test_derivatives_match_finite_differences(xi, peaks):
    params, step = np.array([xi, 0.2, 0.1]), 1e-4 * np.eye(3)
    _, gradient, hessian = log_likelihood(params, SAMPLE, peaks=peaks)
    above = log_likelihood(params + step, np.tile(SAMPLE, (3, 1)), peaks=peaks)
    below = log_likelihood(params - step, np.tile(SAMPLE, (3, 1)), peaks=peaks)
    assert gradient == pytest.approx((above[0] - below[0]) / 2e-4, rel=1e-4, abs=1e-6)
    assert hessian == pytest.approx((above[1] - below[1]) / 2e-4, rel=1e-3)


@pytest.mark.parametrize("xi", [-0.9, -0.3, 0.0, 0.7])
def test_value_is_scipys_inside_the_support_and_out(xi):
    value = log_likelihood(np.array([xi, 0.2, 0.1]), SAMPLE)[0]
    assert value == pytest.approx(stats.genextreme.logpdf(SAMPLE, -xi, 0.2, np.exp(0.1)).sum())
