"""The examples of docs/python.md, run in their order."""

import re
import subprocess
import sys
from pathlib import Path

from support import save_clip, save_pair


def test_every_example_runs(tmp_path):
    manual = (Path(__file__).parents[3] / "docs" / "python.md").read_text(encoding="utf-8")
    *plain, on_a_cluster = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    save_pair(tmp_path)
    for clip in ("clip", "clips/a", "clips/b"):
        save_clip(tmp_path / clip, 3)
    for script in ("\n".join(plain), on_a_cluster):
        (tmp_path / "example.py").write_text(script)
        subprocess.run([sys.executable, "example.py"], cwd=tmp_path, check=True)
    assert all((tmp_path / name).is_file() for name in ("flow.png", "flows/2.npy", "all-flows/b/2.flo"))
