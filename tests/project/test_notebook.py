"""The notebook in examples/ is stored without outputs, and runs."""

import json
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

NOTEBOOK = Path(__file__).parents[2] / "examples" / "tour.ipynb"
# In a process of its own, where Jupyter's warnings are not errors.
EXECUTE = """
import sys, nbclient, nbformat
notebook = nbclient.execute(nbformat.read(sys.argv[1], as_version=4), timeout=300)
nbformat.write(notebook, sys.argv[2])
"""


def code_cells(path):
    return [cell for cell in json.loads(path.read_text(encoding="utf-8"))["cells"] if cell["cell_type"] == "code"]


def test_the_notebook_is_stored_without_outputs():
    assert {(cell["execution_count"], *cell["outputs"]) for cell in code_cells(NOTEBOOK)} == {(None,)}


@pytest.mark.long
def test_the_notebook_runs_and_typesets_its_results(tmp_path):
    if not os.environ.get("CI") and not all(map(find_spec, ["nbclient", "ipykernel"])):
        pytest.skip("the extra 'notebook' is not installed")
    subprocess.run([sys.executable, "-c", EXECUTE, NOTEBOOK, tmp_path / "run.ipynb"], cwd=tmp_path, check=True)
    *shown, (printed,) = (cell["outputs"] for cell in code_cells(tmp_path / "run.ipynb"))
    assert all({"text/latex", "text/markdown"} & result["data"].keys() for (result,) in shown)
    assert r"\label{tab:rates}" in "".join(printed["text"])
