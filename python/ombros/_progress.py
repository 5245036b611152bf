"""The progress of a run as a bar, in a terminal or a notebook."""

import json
import warnings
from typing import Any


class Progress:
    """Follows the lines of `ombros run --json`."""

    def __init__(self, is_shown: bool) -> None:
        self.stores: list[str] = []
        self._is_shown = is_shown
        self._bar: Any = None
        self._activity = ""

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def take(self, line: str) -> None:
        if not line.startswith("{"):  # a launcher's own
            return
        news = json.loads(line)
        if "stores" in news:
            self.stores = news["stores"]
        elif self._is_shown:
            self._show(news["activity"], news["finished"], news["items"])

    def _show(self, activity: str, finished: int, items: int) -> None:
        if self._bar is None:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # a notebook without widgets gets the bar as text
                from tqdm.auto import tqdm
            shape = "{l_bar}{bar}| {remaining} left"
            self._bar = tqdm(desc=activity, total=items, leave=False, bar_format=shape)
        elif activity != self._activity:
            self._bar.set_description(activity, refresh=False)
            self._bar.reset(items)
        self._activity = activity
        self._bar.total = items
        self._bar.update(finished - self._bar.n)
