"""Builds a repetition model's page, with a table of its templates."""

from collections.abc import Mapping
from typing import Any

from ...page import render


def page(name: str, report: Mapping[str, Any], diagnostics: None) -> bytes:
    return render("tasks/repetition/page.html", title=name, report=report)
