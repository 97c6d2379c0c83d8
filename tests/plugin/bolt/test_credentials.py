"""Where the login comes from."""

import pytest

from neo4j_plugin.bolt.credentials import Credentials


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_env_files_however_saved(tmp_path, encoding):
    lines = [
        "# from Aura",
        "export NEO4J_URI = neo4j://h ",
        'NEO4J_PASSWORD="é ${x}#1"',
        "NEO4J_DATABASE=",
    ]
    (tmp_path / "env").write_bytes("\r\n".join(lines).encode(encoding))
    credentials = Credentials.from_env_file(tmp_path / "env")
    assert credentials == Credentials("neo4j://h", "neo4j", "é ${x}#1", None)
    assert "é" not in repr(credentials)
