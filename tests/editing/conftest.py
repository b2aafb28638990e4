import pytest

from stellwerk.editing.draft import Draft


@pytest.fixture(autouse=True)
def state_home(tmp_path, monkeypatch):
    monkeypatch.setattr("stellwerk.runtime.folders.user_state_path", lambda name: tmp_path / "state")


@pytest.fixture
def draft_of(tmp_path):
    def open_one(content):
        (path := tmp_path / "plan.yaml").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return Draft(path)

    return open_one
