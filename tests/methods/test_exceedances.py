import math

import numpy as np
import pandas as pd
import pytest

import evtlib as evt


def test_statistics_match_matlabs_documented_example():
    # The help page of varbacktest's cc: 1043 days, N00 = 932, N01 = N10 = 53 and N11 = 4.
    exceeded = [0, 1, 1] * 4 + [0, 1] * 49 + [0] * 933
    tests = (
        evt.kupiec_test(exceeded, 0.05),
        evt.christoffersen_test(exceeded, 0.05, coverage=False),
        evt.christoffersen_test(exceeded, 0.05),
    )
    assert [t.statistic for t in tests] == pytest.approx([0.46147, 0.25866, 0.72013], abs=1e-5)
    assert [t.p_value for t in tests] == pytest.approx([0.49694, 0.61104, 0.69763], abs=1e-5)
    assert (tests[0].observed, tests[0].expected, tests[0].n) == (57, pytest.approx(52.15), 1043)


@pytest.mark.parametrize(("hit", "chance"), [(False, 0.99), (True, 0.01)])
def test_a_record_of_all_the_same_has_a_finite_statistic(hit, chance):
    exceeded = np.full(500, hit)
    assert evt.kupiec_test(exceeded, 0.01).statistic == pytest.approx(-1000 * math.log(chance))
    assert evt.christoffersen_test(exceeded, 0.01, coverage=False).statistic == 0


@pytest.mark.parametrize("exceeded", [[0.01, -0.02], [True, np.nan], [[0, 1]], [True, None]])
def test_anything_but_true_and_false_is_refused(exceeded):
    with pytest.raises(evt.InputError, match="True and False"):
        evt.kupiec_test(exceeded, 0.01)


def test_an_impossible_p_or_an_empty_record_is_refused():
    with pytest.raises(evt.InputError, match="between 0 and 1"):
        evt.christoffersen_test([True, False], 5)
    with pytest.raises(evt.InsufficientDataError, match="two days"):
        evt.kupiec_test([], 0.01)


def test_traffic_light_has_the_basel_committees_zones():
    # Basel Committee (1996), Table 2: green to 4 exceedances in 250 days, red from 10.
    light = evt.traffic_light([False] * 250 + [True] * 12, 0.01)
    assert list(light["count"]) == list(range(13))
    assert list(light["zone"]) == ["green"] * 5 + ["yellow"] * 5 + ["red"] * 3


def test_a_short_clean_record_is_green():
    assert evt.traffic_light([False] * 40, 0.0001).to_dict("records") == [
        {"count": 0, "zone": "green"}
    ]


@pytest.mark.parametrize("test", [evt.kupiec_test, evt.christoffersen_test, evt.traffic_light])
def test_a_confidence_level_is_not_taken_for_p_in_silence(test):
    with pytest.warns(evt.EvtWarning, match=r"use p = 0\.01"):
        test([True] * 30 + [False] * 220, 0.99)


def test_dates_are_put_in_order():
    exceeded = pd.Series(False, pd.bdate_range("2020", periods=400))
    exceeded.iloc[300:306] = True
    shuffled = exceeded.sample(frac=1, random_state=0)
    assert evt.christoffersen_test(shuffled, 0.01) == evt.christoffersen_test(exceeded, 0.01)
    assert evt.traffic_light(shuffled, 0.01).equals(evt.traffic_light(exceeded, 0.01))
