"""The results of Dias (2008), on another vendor's prices for her markets and dates."""

import pytest

import evtlib as evt

# Table 7, with the highest threshold given to the most volatile market.
THRESHOLDS = {"ftse": 0.013, "nikkei": 0.0239, "sp500": 0.011}


@pytest.fixture(scope="module")
def quarterly(dias_returns):
    return evt.fit_joint(evt.block_maxima(dias_returns, "quarter"), k=19)


def test_nikkei_margin_is_table_2(quarterly):
    assert quarterly.n == 92
    assert quarterly.margins.loc["nikkei"].round(4).tolist() == [0.2364, 0.2357, 0.0135, 0.0432]


@pytest.mark.parametrize(
    ("name", "paper", "separate"),
    [
        ("sp500", [0.4420, 0.0147, 0.0305], [0.4460, 0.0146, 0.0307]),
        ("ftse", [0.4300, 0.0059, 0.0296], [0.4593, 0.0052, 0.0300]),
    ],
)
def test_other_margins(quarterly, name, paper, separate):
    """``separate`` was computed from the same prices by another implementation."""
    ours = quarterly.margins.loc[name, ["xi", "a", "b"]]
    assert ours.round(4).tolist() == separate
    assert abs(ours["xi"] - paper[0]) < quarterly.margins.at[name, "se"] / 4


def test_scaling_constant(quarterly):
    assert quarterly.scaling_constant(0.2) == pytest.approx(146.5595, rel=0.05)  # section 3.3
    assert quarterly.scaling_constant(0.2) == pytest.approx(144.5, abs=0.05)  # separate code


@pytest.mark.parametrize(
    ("weights", "paper", "separate"),
    [
        (None, 0.1335, 0.1278),
        ([0.1, 0.1, 0.8], 0.28355, 0.2827),
        ([0.1, 0.8, 0.1], 0.08474, 0.0844),
    ],
)
def test_probability_of_a_20_percent_loss(quarterly, weights, paper, separate):
    percent = 100 * quarterly.loss_probability(0.2, weights, interval=None).value
    assert percent == pytest.approx(paper, rel=0.05)
    assert percent == pytest.approx(separate, abs=5e-5)


def test_volatility_clusters(dias_returns):
    """The paper has 200 clusters and 0.0532%, by a rule that it does not give in full."""
    maxima = evt.cluster_maxima(dias_returns, THRESHOLDS)
    estimate = evt.fit_joint(maxima, k=53).loss_probability(0.2, interval=None)
    # From the separate implementation.
    assert len(maxima) == 183
    assert 100 * estimate.value == pytest.approx(0.0427, abs=5e-5)
    assert len(evt.cluster_maxima(dias_returns, THRESHOLDS, min_size=1)) == 337


def test_dependence_is_table_1(quarterly):
    """The paper's standard errors imply m = 42, 47 and 43."""
    pairs = zip([42, 47, 43], [1.042, 0.997, 0.977], [0.3151, 0.2913, 0.3015], strict=True)
    for row, (m, chi_bar, se) in enumerate(pairs):
        ours = evt.dependence_test(quarterly.losses, m).iloc[row]
        assert abs(ours["chi_bar"] - chi_bar) < se / 2
        assert ours["dependent"]


def test_quarterly_maxima_pass_the_checks_of_table_6(quarterly):
    checks = evt.independence_checks(quarterly.losses)
    assert (checks > 0.05).all(axis=None)
    # The table's ARCH-LM squares the maxima without centring them, so only this compares.
    assert checks.at["nikkei", "ljung_box_1"] == pytest.approx(0.3890, abs=0.05)
