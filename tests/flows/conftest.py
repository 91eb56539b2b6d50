import pytest

from tests.flows.servers import prefect_server


@pytest.fixture(scope="session")
def _shared_server(tmp_path_factory):
    with prefect_server(tmp_path_factory.mktemp("prefect-server")) as api:
        yield api


@pytest.fixture
def api(_shared_server, monkeypatch):
    """One real Prefect server for the whole suite. Commands that the test starts will use it."""
    monkeypatch.setenv("PREFECT_API_URL", _shared_server.url)
    return _shared_server
