import io
import re
import zipfile
from html import unescape
from urllib.parse import unquote

import bagit


def unpacked(content, folder):
    """The payload of a bag that validates."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        archive.extractall(folder)
    bagit.Bag(str(folder)).validate()
    return folder / "data"


def dead_links(data):
    """Of the offline site's pages and its search."""
    pages = {path.resolve(): path.read_text() for path in [data / "index.html", *data.glob("site/*.html")]}
    links = {
        (path.parent, unescape(link))
        for path, text in pages.items()
        for link in re.findall(r'(?:href|src|action)="([^"]*)"', text)
    }
    links |= {
        (data, link) for link in re.findall(r'"((?:site|documents)/[^"]*)"', (data / "site/search.js").read_text())
    }
    assert len(links) > 10

    def is_dead(folder, link):
        name, _, anchor = link.partition("#")
        target = (folder / unquote(name)).resolve()
        return not target.is_file() or (anchor and f'id="{anchor}"' not in pages[target])

    return [link for folder, link in links if is_dead(folder, link)]
