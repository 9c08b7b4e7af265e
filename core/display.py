"""How a result shows itself in Jupyter. The views lie above core, so `lotwise` hands one in."""

from collections.abc import Callable
from typing import Any

_views: list[Callable[[Any], str | None]] = []


def set_html_view(view: Callable[[Any], str | None]) -> None:
    _views[:] = [view]


def html(result: Any) -> str | None:
    return _views[0](result) if _views else None
