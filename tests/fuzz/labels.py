"""Label files, laid on one recording and on two."""

import csv
import dataclasses
import io
import json

import numpy as np
from recordings_support import recording
from scratch import file_of

from wearkit import InputError
from wearkit.trainer.recordings import Hints
from wearkit.trainer.recordings.labels import apply_labels

PLAIN, OTHER = (recording(np.ones((10, 3)), time_s=np.arange(10), path=path) for path in ("a.csv", "b.csv"))
DATED = dataclasses.replace(OTHER, origin=dataclasses.replace(OTHER.origin, first_time_s=1e9))


def seeds():
    spans = [{"start": 1, "end": 3, "instant": False, "timeserieslabels": ["sit"]}]
    result = [{"value": value} for value in [*spans, {"choices": ["walk"]}]]
    passes = [{"result": result, "updated_at": "2024-01-01", "ground_truth": True, "was_cancelled": False}]
    tasks = [
        {"id": 1, "data": {"csv": "/data/upload/3/0a1b2c3d-a.csv", "subject": "p"}, "annotations": passes},
        {"id": 2, "data": {"ts": {"time": [0, 4, 9], "x": [1, 1, 1]}}, "annotations": passes * 2},
    ]
    flat = {"id": 7, "annotation_id": 1, "annotator": 1, "csv": "http://host/?d=a.csv", "label": spans}
    table = io.StringIO()
    csv.writer(table).writerows([flat, (flat | {"label": json.dumps(spans)}).values()])
    texts = [
        *(json.dumps([each]) for each in (*tasks, flat)),
        table.getvalue(),
        "file,start,end,label,person\na,0,2,sit,p\na,1,5,walk,p\nb.csv,,,run,q\n",
        "Title\nActivity;From;To\nsit;0:01;0:00:03,5\nж;5,5;8\n",
        "start_ms\tduration_ms\tlabel\n1000\t2000\tsit\n",
        "start_sample,end_sample,label\n1,3,sit\n6,8,walk\n",
        "start,end,label\n2001-09-09 03:46:42+02:00,2001-09-09 01:46:45,sit\n",
        "start,end,label\n1000000001000,1000000004000,sit\n",
        "1.0\t3.0\tsit\n",
    ]
    return [text.encode() for text in texts]


def check(data):
    with file_of(data, "labels.txt") as path:
        for recordings in ([PLAIN], [PLAIN, DATED]):
            try:
                found = apply_labels(recordings, Hints(labels=path), lambda _: None)
            except InputError as error:
                assert str(error).startswith(str(path))
                continue
            for each in found:
                assert len(each.labels) == len(each.subjects) == 10
                "".join([*each.labels.categories, *each.subjects.categories]).encode()
