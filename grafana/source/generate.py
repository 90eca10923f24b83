"""Writes the dashboards and the alert rules. Each file in dashboards/ defines a DASHBOARD."""

import json
import runpy
import sys
from pathlib import Path

from rules import RULES

SOURCE = Path(__file__).resolve().parent


def main(folder: Path) -> None:
    files = {f"dashboards/{path.stem}.json": runpy.run_path(str(path))["DASHBOARD"]
             for path in (SOURCE / "dashboards").glob("*.py")}
    for name, content in {**files, "provisioning/alerting/anyrtt-rules.json": RULES}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(json.dumps(content, indent=1) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else SOURCE.parent)
