"""A model's scores, features or templates, in tables."""

from collections.abc import Mapping
from typing import Any

from ..page import render


def page(name: str, report: Mapping[str, Any], workings: None) -> bytes:
    return render("tasks/page.html", title=name, report=report)
