"""Scores the events of whole streams against the true spans.

An event is right if it overlaps a true span of its label that no other event has claimed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...host import replay
from ...recordings import Recording
from ...validation import truth


@dataclass
class Tally:
    """`false` has each false event's label, and the recording's own label at its middle."""

    true: list[str] = field(default_factory=list)
    right: list[str] = field(default_factory=list)
    false: list[tuple[str, str | None]] = field(default_factory=list)
    delays_s: list[float] = field(default_factory=list)
    seconds: float = 0.0

    def add(
        self,
        recording: Recording,
        events: Sequence[replay.Said],
        labels: Sequence[str],
        within_s: tuple[float, float] | None = None,
    ) -> None:
        """Only what ends in `within_s` counts. Events of other labels are left out."""
        first_s, last_s = within_s or (-1, recording.duration_s + 1)
        spans = truth.spans(recording, labels)
        unclaimed = list(spans)
        for event in events:
            own = [
                each
                for each in unclaimed
                if each.label == event.label and each.start_s < event.end_s and event.start_s < each.end_s
            ]
            if own:
                unclaimed.remove(own[0])
                if first_s < own[0].end_s <= last_s:
                    self.right.append(own[0].label)
                    self.delays_s.append(event.said_s - own[0].end_s)
            elif event.label in labels and first_s < event.end_s <= last_s:
                during = recording.labels[
                    np.searchsorted(recording.time_s[:-1], (event.start_s + event.end_s) / 2)
                ]
                self.false.append((str(event.label), during if isinstance(during, str) else None))
        self.true += [each.label for each in spans if first_s < each.end_s <= last_s]
        self.seconds += ((first_s < recording.time_s) & (recording.time_s <= last_s)).sum() / max(
            recording.rate_hz, 1
        )

    def add_background(self, recording: Recording, events: Sequence[replay.Said]) -> None:
        """Every event is false, whatever the recording's labels."""
        self.false += [(str(event.label), None) for event in events]
        self.seconds += len(recording.time_s) / max(recording.rate_hz, 1)

    def false_events(self) -> dict[str, float]:
        hours = float(self.seconds) / 3600
        return {"hours": hours, "false_events_per_hour": len(self.false) / hours}

    def scores(self, labels: Sequence[str]) -> dict[str, Any]:
        false = [label for label, _ in self.false]
        by_label = {
            label: _shares(self.true.count(label), self.right.count(label), false.count(label))
            for label in labels
        }
        scored = [each["f1"] for each in by_label.values() if each["spans"]]
        delays = (
            np.percentile(self.delays_s, [50, 95, 100]).round(2).tolist() if self.delays_s else [None] * 3
        )
        during = [str(label) for _, label in self.false if label]
        return {
            "accuracy": None,
            "macro_f1": float(np.mean(scored)) if scored else None,
            **_shares(len(self.true), len(self.right), len(false)),
            "false_events_per_minute": 60 * len(false) / max(float(self.seconds), 1),
            "false_events_during": {label: during.count(label) for label in sorted(set(during))},
            "delay_s": dict(zip(("median", "p95", "most"), delays, strict=True)),
            "labels": list(labels),
            "by_label": by_label,
        }


def _shares(true: int, right: int, false: int) -> dict[str, Any]:
    return {
        "spans": true,
        "precision": right / (right + false) if right + false else None,
        "recall": right / true if true else None,
        "f1": 2 * right / (true + right + false) if true + false else None,
    }
