import re
import shutil
import subprocess
import sys

import pytest

PAGES = "tutorial python numpy sympy interval-arrays clusters minimizers parameters sets differential-equations gallery-python".split()


@pytest.mark.parametrize("page", ["README.md", *(f"docs/{page}.md" for page in PAGES)])
def test_the_examples_print_what_their_comments_say(root, tmp_path, page, monkeypatch):
    blocks = re.findall(r"^```python\n(.*?)^```", (root / page).read_text(), re.DOTALL | re.MULTILINE)
    program = "".join(block for block in blocks if not block.startswith("# Untested"))
    for library in re.findall(r"^(?:import|from) (sympy|scipy|pandas)", program, re.MULTILINE):
        pytest.importorskip(library)
    for folder in ["examples", "benchs/optimization"]:
        shutil.copytree(root / folder, tmp_path / folder)
    monkeypatch.setenv("MPLBACKEND", "agg")
    run = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout.splitlines() == re.findall(r"print\(.*\)  # (.*)", program) != []
