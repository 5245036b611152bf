"""A report as a Python object."""

import html
from pathlib import Path
from typing import Any

import pandas as pd

from ombros._program import Word

_LISTS_OF_TEXT = ("verdict", "warnings", "cautions")


class Report:
    """The page, which a notebook shows, and each list of the report's JSON as an attribute.

    `verdict`, `warnings` and `cautions` are lists of sentences. The others are DataFrames:
    `topics`, `statistics`, `return_levels`, `drought_levels`, and more that `dir()` shows.
    """

    def __init__(self, page: str, fields: dict[str, Any]) -> None:
        self.html = page
        self.fields = fields
        """The JSON as it is."""

    def save(self, file: Word) -> None:
        """Writes the page, which needs no other file."""
        Path(file).write_text(self.html, encoding="utf-8")

    def __getattr__(self, name: str) -> Any:
        fields = self.__dict__.get("fields", {})
        if name not in fields:
            raise AttributeError(f"this report has no {name}; it has {', '.join(fields)}")
        is_table = isinstance(fields[name], list) and name not in _LISTS_OF_TEXT
        return pd.DataFrame(fields[name]) if is_table else fields[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.fields]

    def __repr__(self) -> str:
        return "\n".join(self.fields["verdict"])

    def _repr_html_(self) -> str:
        # In a frame, so that the page's style stays out of the notebook's.
        style = "width: 100%; height: 720px; border: 0"
        return f'<iframe sandbox style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'
