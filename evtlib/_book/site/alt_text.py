"""A Sphinx extension that gives each figure its caption as alt text.

MyST-NB takes alt text only from a cell's fixed metadata, and our captions are computed.
"""

import html
import re
from typing import Any

from docutils import nodes


def _copy_captions(_app: Any, doctree: nodes.document, _name: str) -> None:
    image = None
    for node in doctree.findall(lambda node: isinstance(node, nodes.image | nodes.raw)):
        if isinstance(node, nodes.image):
            image = node
        elif image is not None and '<div class="evt-figure ' in node.astext():
            image["alt"] = html.unescape(re.sub("<[^>]*>", "", node.astext()))


def setup(app: Any) -> dict[str, bool]:
    app.connect("doctree-resolved", _copy_captions)
    return {"parallel_read_safe": True}
