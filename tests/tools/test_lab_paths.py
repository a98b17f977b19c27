"""`tools.lab` lets JupyterLab find its extensions, wherever the environment lies."""

import json
import os
from unittest import mock

from jupyter_core.paths import jupyter_path
from jupyterlab_server.config import get_federated_extensions

from tools.lab import reach_by_link


def test_an_extension_is_found_under_a_folder_with_brackets(tmp_path):
    prefix = tmp_path / "notes [2027]" / ".venv"
    package = prefix / "share/jupyter/labextensions/sliders/package.json"
    package.parent.mkdir(parents=True)
    package.write_text(json.dumps({"name": "sliders", "version": "1"}))
    with mock.patch.dict(os.environ, JUPYTER_PATH=str(prefix / "share/jupyter")):
        reach_by_link(str(prefix), tmp_path / "link")
        assert "sliders" in get_federated_extensions(jupyter_path("labextensions"))


def test_a_plain_path_needs_no_link(tmp_path):
    assert reach_by_link("/my notes/.venv", tmp_path / "link") == []
    assert not list(tmp_path.iterdir())
