"""Builds a movement model's page, with tables of its scores and features."""

from collections.abc import Mapping
from typing import Any

from ...page import render


def page(name: str, report: Mapping[str, Any], diagnostics: None) -> bytes:
    return render("tasks/movement/page.html", title=name, report=report)
