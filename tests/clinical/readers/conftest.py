import pytest


@pytest.fixture
def save(tmp_path):
    def save(content, name="table.tsv"):
        content = content.encode() if isinstance(content, str) else content
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save
