"""The methods and their options, as the program declares them."""

import contextlib
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from ombros._errors import ProgramError
from ombros._program import call_for_json, find_program

Entries = dict[str, dict[str, Any]]


@dataclass(frozen=True, repr=False)
class Method:
    """One method. Each input, key and option has its `help`, and each option its `default`."""

    name: str
    summary: str
    inputs: Entries
    keys: Entries
    options: Entries

    def __repr__(self) -> str:
        lines = [f"{self.name}: {self.summary}"]
        groups = {"inputs": self.inputs, "keys": self.keys, "options": self.options}
        for title, entries in groups.items():
            lines.append(f"  {title}")
            for name, entry in entries.items():
                default = f" = {entry['default']}" if entry.get("default") else ""
                text = f"{name}{default}{' (required)' * entry.get('required', False)}"
                lines += textwrap.wrap(
                    f"{text}: {entry['help']}",
                    96,
                    initial_indent=" " * 4,
                    subsequent_indent=" " * 8,
                )
        return "\n".join(lines)


@cache
def _methods_of(_program: Path) -> dict[str, Method]:
    declared = call_for_json(["options"])["methods"]
    return {
        name: Method(name, one["summary"], one["inputs"], one["keys"], one["options"])
        for name, one in declared.items()
    }


def methods() -> dict[str, Method]:
    """The program's methods by name. Print one to see its inputs, keys and options."""
    return dict(_methods_of(find_program()))


def add_methods_to_help(function: Callable[..., Any]) -> None:
    """Without a usable program the help stays short, and the first call says what is wrong."""
    with contextlib.suppress(ProgramError):
        described = "\n\n".join(map(repr, methods().values()))
        function.__doc__ = f"{function.__doc__}\n{textwrap.indent(described, '    ')}\n"
