"""The manual: its worked commands run, and its links lead somewhere."""

import os
import re
import shutil
import subprocess

import pytest
from conftest import BIN, ROOT

DOCS = ROOT / "docs"
WORKED = [DOCS / "tutorial.md", *sorted((DOCS / "studies").glob("*.md"))]


@pytest.mark.parametrize("page", WORKED, ids=lambda page: page.stem)
def test_the_commands_of_a_page_run(ombros, page):
    script = "".join(re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S))
    assert "ombros run" in script
    shutil.copytree(ROOT / "configs", ombros.folder / "configs")
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script],
        cwd=ombros.folder,
        env={**ombros.env, "PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert list(ombros.folder.rglob("index.csv")), "a study ends in an export"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_leads_to_a_page_and_a_heading():
    broken = []
    for page in [ROOT / "README.md", *DOCS.rglob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert not broken
