import math

import numpy as np
import pandas as pd
import pytest
import scipy

import evtlib as evt


@pytest.fixture(scope="module")
def sp500():
    returns = evt.log_returns(evt.load_prices("sp500"), calendar="weekdays")
    return returns["sp500"].loc["1985":"2000"]


@pytest.fixture(scope="module")
def stale():
    """Simulated returns of a price that seldom moves. The t likelihood has no maximum."""
    rng = np.random.default_rng(0)
    return pd.Series(rng.normal(size=1000) * (rng.random(1000) < 0.1), name="stale")


def test_sp500_matches_the_paper(sp500):
    # Cotter (2004b), Table 2. Its a is for a t that is not scaled to variance 1.
    row = evt.garch_table(100 * sp500).loc["sp500"]
    assert row["ar"] == pytest.approx(0.0151, abs=0.001)
    assert row["b"] == pytest.approx(0.944, rel=0.01)
    assert row["nu"] == pytest.approx(4.794, rel=0.01)
    assert row["aic"] == pytest.approx(10288.24, rel=0.01)
    assert row["bic"] - row["aic"] == pytest.approx(10326.26 - 10288.24, abs=0.01)
    assert row["a"] * (row["nu"] - 2) / row["nu"] == pytest.approx(0.029, abs=0.003)
    assert min(row["ar_p"], row["q_p"], row["q2_p"]) > 0.05


@pytest.mark.parametrize("unit", [100, 10_000])
def test_units_do_not_change_the_fit(sp500, unit):
    fit, scaled = evt.fit_garch(sp500), evt.fit_garch(unit * sp500)
    units = [unit, 1, unit**2, 1, 1, 1]
    for column in ("estimate", "se"):
        expected = fit.parameter_table()[column] * units
        np.testing.assert_allclose(scaled.parameter_table()[column], expected, rtol=1e-3)
    np.testing.assert_allclose(scaled.volatility, unit * fit.volatility, rtol=1e-3)


def test_fields_obey_the_model_in_the_callers_units(sp500):
    fit = evt.fit_garch(sp500)
    surprise = (sp500 - fit.mu - fit.ar * sp500.shift()).iloc[1:]
    variance = fit.omega + fit.a * surprise**2 + fit.b * fit.volatility**2
    np.testing.assert_allclose(fit.volatility.iloc[1:] ** 2, variance.iloc[:-1])
    pd.testing.assert_series_equal(fit.residuals, surprise / fit.volatility)
    scale = fit.volatility * math.sqrt((fit.nu - 2) / fit.nu)
    assert fit.loglik == pytest.approx(scipy.stats.t.logpdf(surprise, fit.nu, scale=scale).sum())
    assert fit.persistence**fit.half_life == pytest.approx(0.5)


def test_normal_errors_fit_worse_and_have_no_nu(sp500):
    fit = evt.fit_garch(sp500, errors="normal")
    assert fit.nu == math.inf
    assert "nu" not in fit.parameter_table().index
    assert fit.aic > evt.fit_garch(sp500).aic


def test_a_fit_that_has_not_converged_says_so(stale):
    with pytest.warns(evt.ConvergenceWarning, match="'stale'"):
        fit = evt.fit_garch(stale)
    assert not fit.converged
    with pytest.raises(evt.ConvergenceError, match="stale prices"):
        fit.parameter_table()


def test_one_failure_leaves_the_rest_of_the_table(sp500, stale):
    panel = pd.DataFrame({"sp500": sp500.to_numpy()[:1000], "stale": stale})
    with pytest.warns(evt.ConvergenceWarning):
        table = evt.garch_table(panel)
    assert list(table["converged"]) == [True, False]
    assert list(table["b"].isna()) == [False, True]


def test_refusals_name_the_cause(sp500):
    with pytest.raises(evt.InsufficientDataError, match="at least 100"):
        evt.fit_garch(sp500.iloc[:60])
    with pytest.raises(evt.InputError, match="look like prices"):
        evt.fit_garch(evt.load_prices("sp500"))
    with pytest.raises(evt.InputError, match="errors must be"):
        evt.fit_garch(sp500, errors="cauchy")


def test_estimates_and_standard_errors_are_archs(sp500):
    from arch import arch_model

    theirs = arch_model(100 * sp500, mean="ar", lags=1, dist="t").fit(disp="off", cov_type="robust")
    ours = evt.fit_garch(100 * sp500).parameter_table()
    np.testing.assert_allclose(ours["estimate"], theirs.params, rtol=1e-3)
    np.testing.assert_allclose(ours["se"], theirs.std_err, rtol=1e-2)
    np.testing.assert_allclose(ours["p"], theirs.pvalues, atol=1e-3)


def test_units_do_not_matter_where_the_errors_are_nearly_normal():
    calm = evt.log_returns(evt.load_prices("sp500"))["sp500"].loc["2002":"2005"]
    nu = [evt.fit_garch(unit * calm).nu for unit in (1, 100, 10_000)]
    assert nu[0] > 30
    assert nu == pytest.approx([nu[0]] * 3, rel=1e-2)


@pytest.mark.parametrize("errors", ["normal", "t"])
@pytest.mark.parametrize("mean", ["ar", "constant"])
def test_every_model_has_archs_likelihood_and_volatility(sp500, mean, errors):
    from arch import arch_model

    returns = 100 * sp500.iloc[:1000]
    model = arch_model(returns, mean=mean, lags=int(mean == "ar"), dist=errors)
    theirs, ours = model.fit(disp="off", tol=1e-9), evt.fit_garch(returns, errors=errors, mean=mean)
    assert [ours.loglik, ours.aic, ours.bic, ours.n] == pytest.approx(
        [theirs.loglikelihood, theirs.aic, theirs.bic, theirs.nobs], abs=1e-4
    )
    np.testing.assert_allclose(ours.volatility, theirs.conditional_volatility.dropna(), rtol=1e-3)
    np.testing.assert_allclose(ours.parameter_table()["se"], theirs.std_err, rtol=1e-2)


@pytest.mark.parametrize("inverse_nu", [[], [0.2]])
def test_the_gradient_is_the_slope_of_the_deviance(sp500, inverse_nu):
    from evtlib.methods._numerics.variance import _free_deviance

    y = 100 * sp500.to_numpy()[:200]
    data = y[1:], np.vstack([np.ones(199), y[:-1]]), 2.0
    point = np.array([0.1, 0.2, 0.1, 0.9, 0.15, *inverse_nu])
    slopes = scipy.optimize.approx_fprime(point, lambda x: _free_deviance(x, *data)[0])
    np.testing.assert_allclose(_free_deviance(point, *data)[1], slopes, atol=1e-5)


def test_newest_day_first_gives_the_same_fit(sp500):
    assert evt.fit_garch(sp500[::-1]).b == evt.fit_garch(sp500).b


def test_only_a_converged_fit_displays_its_numbers(sp500, stale):
    assert "Half-life" in evt.fit_garch(sp500)._repr_html_()
    with pytest.warns(evt.ConvergenceWarning):
        assert "<td>999</td><td>no</td></tr>" in evt.fit_garch(stale)._repr_html_()
