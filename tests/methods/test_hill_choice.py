import numpy as np
import pytest

import evtlib as evt


def test_the_error_curve_is_that_of_a_plain_bootstrap(dow):
    choice = evt.choose_k(dow, resamples=4000)
    resamples = np.random.default_rng(1).choice(-dow, (2000, choice.resample_size))
    ordered = np.sort(resamples)[:, ::-1]
    for k in (10, 50, choice.resample_k, 400):
        xi = np.log(ordered[:, :k] / ordered[:, [k]]).mean(axis=1)
        assert choice.error[k] == pytest.approx(np.mean((xi - choice.pilot_xi) ** 2), rel=0.1)


def test_the_choice_follows_halls_rule(dow):
    choice = evt.choose_k(dow)
    assert choice.pilot_xi == pytest.approx(evt.fit_hill(dow, k=148).xi)
    assert choice.resample_k == choice.error.idxmin()
    assert choice.k == round(choice.resample_k * (4174 / 2868) ** (2 / 3))


def test_a_fit_uses_the_same_choice(dow):
    fit = evt.fit_hill(dow, "upper", rng=7)
    assert fit.k == evt.choose_k(dow, "upper", rng=7).k
    assert fit.interval() == evt.fit_hill(dow, "upper", k=fit.k, rng=7).interval()


def test_a_pure_power_law_gets_more_points_than_a_normal():
    rng = np.random.default_rng(2)
    pareto, normal = (
        np.median([evt.choose_k(sample, "upper", resamples=100).k for sample in samples])
        for samples in (1 + rng.pareto(3, (15, 3000)), rng.normal(size=(15, 3000)))
    )
    assert pareto > 2 * normal


@pytest.mark.parametrize("seed", range(5))
def test_awkward_samples_leave_a_positive_threshold(seed):
    rng = np.random.default_rng(seed)
    stale = rng.standard_t(3, 2000) * (rng.random(2000) < 0.03)
    rounded = rng.standard_t(3, 1000).round()
    for sample in (rng.normal(size=60), rng.uniform(-1, 1, 300), stale, rounded):
        fit = evt.fit_hill(sample)
        assert 5 <= fit.k <= (sample < 0).sum() / 2
        assert fit.threshold > 0
        assert np.isfinite(evt.choose_k(sample).error).all()
