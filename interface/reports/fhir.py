"""Writes a patient's sessions as a FHIR R4 bundle, after HL7's Physical Activity implementation guide.

Each set, or each activity in a run of a device, is a panel whose members say what was done and for how long.
docs/clinic.md lists the codes.
"""

import bisect
import json
import re
import uuid
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

from ...edge.errors import InputError, require
from ...trainer.text import counted
from ..io.text import printable
from ..sessions.accounting import Account, Session, activity
from ..sessions.logs import COUNTED

Resource = dict[str, Any]

# Names wearkit's own codes, and seeds every id. Records that have been sent depend on it: never change it.
_OURS = uuid.UUID("6f1d3c0e-8a57-4b5e-9c1b-2f7a64d0e3b9")
_LOINC = "http://loinc.org"
_GUIDE = "http://hl7.org/fhir/us/physical-activity/CodeSystem/pa-temporary-codes"
_CATEGORIES = "http://terminology.hl7.org/CodeSystem/observation-category"
_UCUM = "http://unitsofmeasure.org"
# Each measure's system, code, name and unit.
_MEASURES = {
    "panel": (_GUIDE, "PAPanel", "Physical Activity Panel", ""),
    "activity": (_LOINC, "73985-4", "Exercise activity", ""),
    "duration": (_LOINC, "55411-3", "Exercise duration", "min"),
    "repetitions": (_OURS.urn, "repetitions", "Repetitions", "{count}"),
    "range": (_OURS.urn, "range", "Median tilt of the sensor in one repetition", "deg"),
    "tempo": (_OURS.urn, "tempo", "Median length of one repetition", "s"),
    "pain": (_LOINC, "72514-3", "Pain severity - 0-10 verbal numeric rating [Score] - Reported", "{score}"),
    "effort": (_OURS.urn, "effort", "Effort, from 0 to 10, as the patient rated it", "{score}"),
}
_METHOD = "Recognised from a wearable motion sensor by wearkit, which is not a medical device"


@dataclass
class _Bout:
    """One set, or all of one activity in one run and day. Its times are the session's."""

    session: Session
    name: str
    start: float
    end: float
    seconds: float = 0
    repetitions: int = 0
    range_deg: float | None = None
    tempo_s: float | None = None


def subject(patient: str | None) -> str:
    """The reference to the patient."""
    if patient is None:
        raise InputError("--format fhir needs --patient ID, the patient's id in the health record.")
    own = str(patient).removeprefix("Patient/")
    require(
        re.fullmatch(r"[A-Za-z0-9.-]{1,64}", own),
        f"--patient takes a FHIR id, of up to 64 letters, digits, hyphens and points, not {patient!r}.",
    )
    return f"Patient/{own}"


def bundle(found: Account, patient: str) -> tuple[Resource, list[str]]:
    """A transaction that puts each observation under an id of its own, and warnings of what it leaves out."""
    undated = sum(each.day is None for each in found.sessions) + sum(
        each.day is None for each in found.ratings
    )
    cure = "A health record needs a day: give it with --date."
    require(undated < len(found.sessions) + len(found.ratings), f"these events have no clock time. {cure}")
    resources = [each for key, bout in _bouts(found).items() for each in _panel(bout, patient, key)]
    for rating in found.ratings:
        for measure, score in (("pain", rating.pain), ("effort", rating.effort)):
            if rating.day and score is not None:
                about = {
                    "category": [_concept(_CATEGORIES, "survey", "Survey")],
                    "effectiveDateTime": _time(rating.time or rating.day),
                    "performer": [{"reference": patient}],
                }
                resources.append(_observation(measure, score, patient, rating.identity, about))
    entries = [
        {
            "fullUrl": f"urn:uuid:{each['id']}",
            "resource": each,
            "request": {"method": "PUT", "url": f"Observation/{each['id']}"},
        }
        for each in resources
    ]
    left_out = [f"The bundle leaves out {counted(undated, 'session')} with no clock time. {cure}"]
    # FHIR allows no empty list.
    transaction = {"resourceType": "Bundle", "type": "transaction", **({"entry": entries} if entries else {})}
    return transaction, left_out if undated else []


def _bouts(found: Account) -> dict[tuple[object, ...], _Bout]:
    """The keys stay the same when a log grows, or when a later one changes how runs join into sessions.

    A set's key lacks its name, which can change until the set ends.
    """
    bouts: dict[tuple[object, ...], _Bout] = {}
    seen: Counter[tuple[object, ...]] = Counter()
    for session in found.sessions:
        sets, starts = iter(session.sets), [source.start for source in session.sources]
        for span in session.spans if session.day else ():
            done = next(sets) if span.type == "set" else None
            name = activity(span)
            if span.type == "gap" or (not done and span.type not in COUNTED and name in found.static):
                continue
            source = session.sources[max(bisect.bisect(starts, (span.start + span.end) / 2) - 1, 0)]
            key: tuple[object, ...] = (*source.run, str(session.day))
            if done:
                key += (round(span.start - source.shift, 3),)
                seen[key] += 1  # recordings can share a name
            key += (seen[key] if done else name,)
            bout = bouts.setdefault(key, _Bout(session, name, span.start, span.end))
            bout.seconds += span.end - span.start
            bout.repetitions += done["repetitions"] if done else span.type in COUNTED
            bout.end = max(bout.end, span.end + _seconds_between(bout.session, session))
            if done:
                bout.range_deg, bout.tempo_s = done["range_deg"], done["tempo_seconds"]
    return bouts


def _seconds_between(first: Session, later: Session) -> float:
    return (later.began - first.began).total_seconds() if first.began and later.began else 0


def _panel(bout: _Bout, patient: str, key: tuple[object, ...]) -> Iterator[Resource]:
    about: Resource = {
        "category": [
            _concept(_CATEGORIES, "activity", "Activity"),
            _concept(_GUIDE, "PhysicalActivity", "Physical Activity"),
        ],
        "method": {"text": _METHOD},
    }
    if began := bout.session.began:
        start, end = (_time(began + timedelta(seconds=at)) for at in (bout.start, bout.end))
        about["effectivePeriod"] = {"start": start, "end": end}
    else:
        about["effectiveDateTime"] = str(bout.session.day)
    values: dict[str, str | float | None] = {
        "activity": printable(bout.name).strip() or "(unnamed)",
        "duration": round(bout.seconds / 60, 5),
        "repetitions": bout.repetitions or None,
        "range": bout.range_deg,
        "tempo": bout.tempo_s,
    }
    members = [
        _observation(measure, value, patient, key, about)
        for measure, value in values.items()
        if value is not None
    ]
    yield from members
    yield _observation("panel", None, patient, key, about) | {
        "hasMember": [{"reference": f"urn:uuid:{each['id']}"} for each in members]
    }


def _observation(
    measure: str, value: str | float | None, patient: str, key: tuple[object, ...], about: Resource
) -> Resource:
    identity = uuid.uuid5(_OURS, json.dumps([patient, measure, *key]))
    *code, unit = _MEASURES[measure]
    resource = {
        "resourceType": "Observation",
        "id": str(identity),
        "identifier": [{"system": "urn:ietf:rfc:3986", "value": identity.urn}],
        "status": "final",
        "code": _concept(*code),
        "subject": {"reference": patient},
        **about,
    }
    if isinstance(value, str):
        resource["valueCodeableConcept"] = {"text": value}
    elif value is not None:
        resource["valueQuantity"] = {"value": value, "unit": unit.strip("{}"), "system": _UCUM, "code": unit}
    return resource


def _concept(system: str, code: str, name: str) -> Resource:
    return {"coding": [{"system": system, "code": code, "display": name}]}


def _time(when: date) -> str:
    if not isinstance(when, datetime):
        return str(when)
    # FHIR takes a zone of whole minutes, up to 14 hours.
    offset = when.utcoffset() or timedelta()
    is_odd = offset % timedelta(minutes=1) or abs(offset) > timedelta(hours=14)
    return (when.astimezone(UTC) if is_odd else when).isoformat(timespec="seconds")
