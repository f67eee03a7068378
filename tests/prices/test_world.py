"""The download is tested against a server on loopback, with files that the tests make."""

import hashlib
import http.server
import threading
from functools import partial

import numpy as np
import pandas as pd
import pooch
import pytest
import rdata
from rdata.conversion import convert_python_to_r_data
from rdata.conversion.to_r import ConverterFromPythonToR

from evtlib._errors import InputError
from evtlib.prices import world as panel

DATES = pd.to_datetime(["2015-12-29", "2015-12-30", "2015-12-31"])
FILES = {"dow": "DJ.rda", "dax": "DAX.rda"}


def write_xts(path, prices):
    """Write made-up prices as R stores an xts object: a vector with times as an attribute."""
    r_data = convert_python_to_r_data({path.stem: np.array(prices)}, file_type="rda")
    attributes = {"index": DATES.as_unit("s").asi8.astype(float), "class": np.array(["xts"])}
    vector = r_data.object.value[0]
    vector.attributes = ConverterFromPythonToR().convert_to_r_attributes(attributes)
    vector.info.attributes = vector.info.object = True
    rdata.unparser.unparse_file(path, r_data, file_type="rda")


class Handler(http.server.SimpleHTTPRequestHandler):
    def log_request(self, *_):
        self.server.requested.append(self.path)

    def log_error(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    served = tmp_path / "served"
    served.mkdir()
    write_xts(served / "DJ.rda", [100.0, 101.5, 99.0])
    write_xts(served / "DAX.rda", [50.0, 51.0, 52.0])
    sums = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in served.iterdir()}
    with http.server.HTTPServer(("127.0.0.1", 0), partial(Handler, directory=served)) as server:
        server.requested, server.folder, server.cache = [], served, tmp_path / "cache"
        monkeypatch.setattr(panel, "WORLD_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setattr(panel, "WORLD_FILES", FILES)
        monkeypatch.setattr(panel, "SHA256", sums)
        monkeypatch.setenv("EVTLIB_DATA_DIR", str(server.cache))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_fetch_downloads_with_progress_and_the_files_read_back(server, capsys):
    assert not panel.world_is_present()
    assert panel.fetch_world() == server.cache
    assert panel.world_is_present()
    assert capsys.readouterr().err.splitlines() == [
        "[1/2] DJ.rda: downloading",
        "[2/2] DAX.rda: downloading",
    ]
    dow = panel.read_world("dow")
    assert (dow.name, list(dow.index), list(dow)) == ("dow", list(DATES), [100.0, 101.5, 99.0])


def test_a_mirror_can_be_named_and_progress_switched_off(server, capsys):
    server.folder.rename(moved := server.folder.with_name("moved"))
    server.folder.mkdir()
    moved.rename(server.folder / "mirror")
    panel.fetch_world(url=panel.WORLD_URL + "mirror", progress=False)
    assert server.requested == ["/mirror/DJ.rda", "/mirror/DAX.rda"]
    assert capsys.readouterr().err == ""


def test_a_complete_read_only_cache_needs_no_request(server):
    panel.fetch_world()
    server.requested.clear()
    written = server.cache.stat().st_mtime_ns
    server.cache.chmod(0o555)
    try:
        panel.fetch_world()
        assert panel.read_world("dax").iloc[-1] == 52.0
    finally:
        server.cache.chmod(0o755)
    assert server.requested == []
    assert server.cache.stat().st_mtime_ns == written  # not even a temporary file


def test_reading_an_absent_panel_names_the_command_and_requests_nothing(server):
    with pytest.raises(InputError, match=r"is missing.*evtlib fetch"):
        panel.read_world("dow")
    assert server.requested == []
    assert not server.cache.exists()


def test_a_damaged_file_is_refused_and_fetched_again(server):
    panel.fetch_world()
    (server.cache / "DJ.rda").write_bytes(b"cut short")
    with pytest.raises(InputError, match=r"damaged.*evtlib fetch"):
        panel.read_world("dow")
    panel.fetch_world()
    assert server.requested == ["/DJ.rda", "/DAX.rda", "/DJ.rda"]
    assert panel.read_world("dow").iloc[0] == 100.0


def test_a_download_with_the_wrong_checksum_is_discarded(server):
    (server.folder / "DJ.rda").write_text("<html>Please log in</html>")
    with pytest.raises(InputError, match="wrong checksum"):
        panel.fetch_world()
    assert list(server.cache.iterdir()) == []


def test_a_file_that_the_server_lacks_is_named(server):
    (server.folder / "DAX.rda").unlink()
    with pytest.raises(InputError, match=r"refused DAX\.rda.*404"):
        panel.fetch_world()


def test_a_dropped_connection_gives_the_offline_message(server, monkeypatch):
    monkeypatch.setattr(Handler, "do_GET", lambda self: None)
    with pytest.raises(InputError, match=r"offline.*EVTLIB_DATA_DIR"):
        panel.fetch_world()


def test_a_cache_that_cannot_be_written_is_explained(server):
    server.cache.write_text("a file where the folder should be")
    with pytest.raises(InputError, match=r"Cannot write DJ\.rda.*EVTLIB_DATA_DIR"):
        panel.fetch_world()


def test_the_default_folder_is_the_users_cache(monkeypatch):
    monkeypatch.delenv("EVTLIB_DATA_DIR", raising=False)
    assert panel.world_folder() == pooch.os_cache("evtlib")


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match="hangseng"):
        panel.read_world("hsi")


@pytest.mark.usefixtures("world")
def test_the_real_panel_has_clean_dates_and_the_crash_of_1987():
    for name in panel.WORLD_FILES:
        prices = panel.read_world(name)
        assert prices.index.is_unique
        assert prices.index[-1].year == 2015
        assert (prices > 0).all()
    # The Dow closed at 1738.74 on Black Monday.
    assert panel.read_world("dow")["1987-10-19"] == pytest.approx(1738.74, abs=0.01)
