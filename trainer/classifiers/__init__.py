"""Fitting classifiers, and turning them into integers."""

from .family import Family
from .network import Network
from .rules import Rules
from .svm import Svm

# In `--model auto`, the first wins a tie.
FAMILIES: dict[str, type[Family]] = {"nn": Network, "svm": Svm, "rules": Rules}
