"""What Java is given for folders whose names are not ASCII."""

import pytest

from neo4j_plugin.server import arguments
from neo4j_plugin.server.arguments import argument_file, path_for_java
from pmgp_core import PmgpError


def test_the_name_of_the_users_folder_is_left_out(tmp_path):
    home, jar = tmp_path / "李" / "pmgp" / "neo4j", tmp_path / "李" / "cache" / "a.jar"
    named = path_for_java(jar, home)
    assert (named.isascii(), (home / named).resolve()) == (True, jar.resolve())
    assert path_for_java(home, home) == ""


def test_the_file_is_in_the_code_page(monkeypatch):
    monkeypatch.setattr(arguments, "_code_page", lambda: "cp1252")
    assert argument_file(["-cp", r"D:\José"]) == b'"-cp"\n"D:\\\\Jos\xe9"'
    with pytest.raises(PmgpError, match=r"'李' in its name.*Set PMGP_CACHE"):
        argument_file(["-cp", r"D:\李"])
