"""The manual's code and the example notebook run as they are written."""

import pathlib
import re

import nbclient
import nbformat

ROOT = pathlib.Path(__file__).parents[2]


def test_the_manual_works_from_top_to_bottom(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / "docs/python.md").read_text()):
        exec(block, names)
    assert names["graph"].verify(names["team"]) and names["last"].seq == names["seq"]


def test_the_notebook_shows_panels_and_tables_and_no_warning(tmp_path):
    notebook = nbformat.read(ROOT / "examples/shortlist.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert [sum(tag in page for page in pages) for tag in ("<iframe", '<table border="1"')] == [2, 3]
    assert [output for output in outputs if output.get("name") == "stderr"] == []
