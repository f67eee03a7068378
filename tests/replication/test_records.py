"""If one of these fails after a change that was meant, run `evtlib replicate --record`."""

import pandas as pd
import pytest

import evtlib as evt
from evtlib._book.replication import forecasts, joint
from evtlib._book.replication.papers import KEY
from evtlib._book.replication.records import read_record


def test_the_recorded_ledger_is_what_the_panel_gives(world, ledger):
    live = evt.replicate(world=True)
    keys = ["paper", *KEY]
    recorded = read_record("ledger")
    assert live.loc[live["source"] == "world panel", keys].values.tolist() == (
        recorded[keys].values.tolist()
    )
    assert list(live["verdict"]) == list(ledger["verdict"])
    # Only GARCH's numerical optimiser and derivatives differ visibly between computers.
    garch = (live["paper"] == "global") & (live["table"] == "2")
    ours, stored = live["recomputed"], ledger["recomputed"]
    pd.testing.assert_series_equal(ours[~garch], stored[~garch], rtol=1e-6, atol=1e-12)
    pd.testing.assert_series_equal(ours[garch], stored[garch], rtol=1e-3, atol=1e-5)


@pytest.mark.parametrize(
    ("name", "compute"),
    [("forecasts", forecasts.world_scores), ("cluster_rules", joint.cluster_rules)],
)
def test_the_other_records_are_what_the_panel_gives(world, name, compute):
    pd.testing.assert_frame_equal(compute(), read_record(name), rtol=1e-6, atol=0)
