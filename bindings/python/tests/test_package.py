"""What the installed wheel carries besides the code."""

import importlib.metadata
import re
from collections.abc import Callable

import pytest
from conftest import ROOT

PACKAGE = importlib.metadata.distribution("convpolar")


@pytest.mark.parametrize("name", ["LICENSE-APACHE", "LICENSE-MIT"])
def test_the_wheel_has_the_licence_texts_of_the_repository(name: str) -> None:
    assert name in PACKAGE.metadata.get_all("License-File", [])
    assert PACKAGE.read_text(f"licenses/{name}") == (ROOT / name).read_text(encoding="utf-8")


def test_the_wheel_has_a_description_whose_example_runs(run_script: Callable[[str], str]) -> None:
    assert PACKAGE.metadata["Description-Content-Type"].startswith("text/markdown")
    description = PACKAGE.read_text("METADATA") or ""
    (example,) = re.findall(r"```python\n(.*?)```", description, re.DOTALL)
    assert "FER" in run_script(example)
    # PyPI has no pages for a relative link to lead to.
    assert all(target.startswith("https://") for target in re.findall(r"\]\((.*?)\)", description))
