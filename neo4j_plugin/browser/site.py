"""The local server's copy of Neo4j Browser, unpacked so that its style can change while it runs."""

import re
import zipfile
from pathlib import Path

from neo4j_plugin.bolt.database import Database
from neo4j_plugin.browser.guide import write_browser_files
from neo4j_plugin.store.read_back import digest
from pmgp_core.runtime.jars import fetch_jars
from pmgp_core.runtime.outputs import replacing

BROWSER = "org.neo4j.client:neo4j-browser:5.24.0"
GUIDE = "pmgp/guide.html"

_HEAD = re.compile(r'<head>(<script src="pmgp/[^>]*></script>)?')


def unpack_browser(site: Path) -> None:
    """Download Browser and unpack it once into `site`, which is on the server's classpath."""
    unpacked = site / BROWSER.replace(":", "_")
    if not unpacked.exists():
        with zipfile.ZipFile(fetch_jars(BROWSER, "Neo4j Browser")[0]) as jar:
            jar.extractall(site, [name for name in jar.namelist() if name.startswith("browser/")])
        unpacked.touch()


def refresh_site(site: Path, database: Database, browser: str) -> None:
    """Fit the guide and the style of the local Browser, at that address, to the database.

    A script puts the style straight into Browser's storage, because the command `:style` would
    print it at every login. It also colours the members in the picture of an answer.
    """
    style = write_browser_files(
        site / "browser" / "pmgp", database, None, browser + GUIDE
    ).as_script()
    with replacing(site / "browser" / "pmgp" / "style.js") as script:
        script.write(style)
    index = site / "browser" / "index.html"
    head = f'<head><script src="pmgp/style.js?{digest(style)}"></script>'
    page = _HEAD.sub(head, index.read_text(encoding="utf-8"), count=1)
    with replacing(index) as file:
        file.write(page)
