"""Collects what a release owes to the libraries in it.

Usage: third_party.py NOTICES SOURCES

It writes their licence texts to the file NOTICES, and copies the source of those under the LGPL to
the folder SOURCES.
"""

from __future__ import annotations

import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

LICENCE = re.compile(r"(licen[cs]e|copying|notice)", re.IGNORECASE)


def output(command: str) -> str:
    return subprocess.check_output(command.split(), text=True)


def linked_crates() -> list[dict[str, Any]]:
    """The crates from a registry that the executable or the wheel holds."""
    tree = output("cargo tree --locked -p polyfleet-python -e normal,no-proc-macro --prefix none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = output("rustc --print host-tuple").strip()
    metadata = output(f"cargo metadata --locked --format-version 1 --filter-platform {host}")
    crates = json.loads(metadata)["packages"]
    return [it for it in crates if it["source"] and (it["name"], "v" + it["version"]) in linked]


def main(notices: Path, sources: Path) -> None:
    owners: dict[str, list[str]] = defaultdict(list)
    for crate in linked_crates():
        folder = Path(crate["manifest_path"]).parent
        files = [it for it in sorted(folder.iterdir()) if LICENCE.match(it.name) and it.is_file()]
        texts = [file.read_text("utf-8", "replace") for file in files]
        for text in texts or [f"Under {crate['license']}; see {crate['repository']}"]:
            owners[text.strip()].append(f"{crate['name']} {crate['version']}")
        if crate["license"].startswith("LGPL"):
            shutil.copytree(folder, sources / crate["name"])
    unwinder = distribution("ziglang").locate_file("ziglang/lib/libunwind/LICENSE.TXT")
    owners[Path(str(unwinder)).read_text("utf-8").strip()].append("LLVM's libunwind")
    rust = "Under MIT OR Apache-2.0; see https://github.com/rust-lang/rust"
    owners[rust].append("Rust's standard library")
    sections = (f"{'=' * 80}\n{', '.join(names)}\n\n{text}\n" for text, names in owners.items())
    notices.write_text("\n".join(sections), "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
