"""Labels from tables, Label Studio exports and paths. Each recording has ten samples, a second apart."""

import csv
import dataclasses
import io
import json

import numpy as np
import pytest
from recordings_support import recording

from wearkit import InputError
from wearkit.trainer.recordings import Hints
from wearkit.trainer.recordings.labels import apply_labels

UPLOAD = "/data/upload/3/0a1b2c3d-my_walk.csv"
SPANS = [{"start": 6, "end": 8, "timeserieslabels": ["b"]}, {"start": 1, "end": 3, "timeserieslabels": ["a"]}]


def made(path="one.csv", **more):
    return recording(np.ones((10, 3)), time_s=np.arange(10), path=path, **more)


def letters(column):
    """A sample's label or person, or a dot."""
    return "".join(each if isinstance(each, str) else "." for each in column)


def as_csv(row):
    file = io.StringIO()
    cells = [json.dumps(cell) if isinstance(cell, list) else cell for cell in row.values()]
    csv.writer(file).writerows([row, cells])
    return file.getvalue()


def exports(values, flat):
    """One task as JSON, JSON-MIN and CSV."""
    task = {"id": 7, "data": {"csv": UPLOAD}, "annotations": [{"result": [{"value": v} for v in values]}]}
    row = {"id": 7, "annotation_id": 1, "annotator": 1, "csv": UPLOAD, "my_field": flat}
    return {"json": json.dumps([task]), "json-min": json.dumps([row]), "csv": as_csv(row)}


@pytest.fixture
def notes():
    return []


@pytest.fixture
def label(tmp_path, notes):
    def apply(text, *recordings, encoding="utf-8"):
        (tmp_path / "labels.txt").write_bytes(text.encode(encoding))
        return apply_labels(recordings or [made()], Hints(labels=tmp_path / "labels.txt"), notes.append)

    return apply


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("start,end,label\n1,3,a\n5.5,8,ж\n", "utf-8"),
        ("My labels\r\n\r\nActivity;From;To;\r\na;1;3;\r\nж;5,5;8;\r\n", "utf-8-sig"),
        ("start_ms\tduration_ms\tlabel\n1000\t2000\ta\n5500\t2500\tж\n", "utf-16"),
        ("start,end,label\n0:01,0:03,a\n0:00:05.5,0:08,ж\n", "utf-8"),
        ("start_sample,end_sample,label\n1,3,a\n6,8,ж\n", "utf-8"),
        ("1.000\t3.000\ta\n5.500\t8.000\tж\n", "utf-8"),
    ],
)
def test_a_table_labels_from_each_start_up_to_its_end(label, text, encoding):
    assert letters(label(text, encoding=encoding)[0].labels) == ".aa...жж.."


def test_comments_are_skipped_but_a_label_may_begin_with_a_hash(label):
    (found,) = label("label,start,end\n# first, a warm-up\n#rest\n#1,0,2\n")
    assert list(found.labels.dropna()) == ["#1", "#1"]


def test_an_accent_typed_in_either_way_is_one_label(label):
    assert letters(label("start,end,label\n0,1,\u00fc\n1,2,u\u0308\n")[0].labels) == "üü........"


def test_dates_find_their_place_on_the_recordings_clock(label):
    dated = dataclasses.replace(made(), origin=dataclasses.replace(made().origin, first_time_s=1e9))
    (found,) = label("start,end,label\n2001-09-09 03:46:42+02:00,2001-09-09 01:46:45,a\n", dated)
    assert letters(found.labels) == "..aaa....."


def test_a_span_inside_another_is_kept_and_reported(label):
    (found,) = label("start,end,label\n3,5,b\n0,9,a\n")
    assert letters(found.labels) == "aaabbaaaaa"
    assert "overlap for 2 s" in found.warnings[0]


def test_a_table_names_recordings_and_people(label, notes):
    text = "file,start,end,label,person\none,0,2,a,p\ntwo.csv,,,b,q\n"
    found = label(text, made("one.csv"), made("two.csv.gz"), made("three.csv"))
    assert [letters(each.labels) for each in found] == ["aa........", "b" * 10, "." * 10]
    assert [letters(each.subjects)[0] for each in found] == ["p", "q", "."]
    assert "no labels for three.csv" in notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "found no labels"),
        ("start,end,label\n", "no row with a label"),
        ("start,end,label\n3,1,a\n", "line 2 ends before it starts"),
        ("start,end,label\nsoon,1,a\n", "'soon' is not a time"),
        ("start,end,label\n#REF!,1,a\n2,3,b\n", "'#REF!' is not a time"),
        ("start,end,label\n1,5,3,5,a\n", "line 2 has 5 cells"),
        ("start,end,label\n0,4000,a\n4000,9000,b\n", "start_ms"),
        ('[{"id": 1, "data": {', "cut off"),
        ('[{"id": 1, "data": {}, "annotations": []}]', "submit the annotations"),
    ],
)
def test_a_bad_label_file_is_refused_with_its_name_and_the_cause(label, text, cause):
    with pytest.raises(InputError, match=f"labels.txt: .*{cause}"):
        label(text)


def test_a_table_must_say_which_of_several_recordings_it_means(label):
    with pytest.raises(InputError, match="Add a column `recording`"):
        label("start,end,label\n1,3,a\n", made("one.csv"), made("two.csv"))


@pytest.mark.parametrize("kind", ["json", "json-min", "csv"])
def test_label_studio_spans_include_both_ends_and_find_the_uploaded_file(label, kind):
    found = label(exports(SPANS, SPANS)[kind], made("other.csv"), made("my walk.csv"))
    assert [letters(each.labels) for each in found] == ["." * 10, ".aaa..bbb."]


@pytest.mark.parametrize("kind", ["json", "json-min", "csv"])
def test_a_label_studio_choice_labels_the_whole_file(label, kind):
    assert letters(label(exports([{"choices": ["c"]}], "c")[kind], made("my_walk.csv"))[0].labels) == "c" * 10


def test_the_newest_annotation_that_was_not_cancelled_wins(label, notes):
    passes = [
        {"updated_at": "2024-02-01", "result": [{"value": SPANS[0]}]},
        {"updated_at": "2024-01-01", "result": [{"value": SPANS[1]}]},
        {"updated_at": "2024-03-01", "result": [{"value": SPANS[1]}], "was_cancelled": True},
    ]
    (found,) = label(json.dumps([{"data": {"csv": "one.csv"}, "annotations": passes}]))
    assert letters(found.labels) == "......bbb."
    assert "used the newest" in notes[-1]


def named(paths, notes, names=None):
    found = apply_labels([made(path) for path in paths], Hints(names=names), notes.append)
    return [(*each.labels.categories, *each.subjects.categories) for each in found]


@pytest.mark.parametrize(
    ("pattern", "path"),
    [("{label}/{subject}.csv", "data/squat/ann.csv.gz"), ("{subject}_{label}_*", "ann_squat_03.csv")],
)
def test_a_pattern_takes_label_and_person_from_the_path(notes, pattern, path):
    assert named([path], notes, pattern) == [("squat", "ann")]


@pytest.mark.parametrize(("pattern", "cause"), [("{who}.csv", "takes a pattern"), ("{label}_*", "not match")])
def test_a_pattern_that_cannot_work_is_refused(notes, pattern, cause):
    with pytest.raises(InputError, match=cause):
        named(["ann.csv"], notes, pattern)


def test_folders_give_labels_and_names_that_recur_give_people(notes):
    found = named(["jog/ann.csv", "jog/bo.csv", "sit/ann.csv"], notes)
    assert found == [("jog", "ann"), ("jog", "bo"), ("sit", "ann")]
    assert "from the folder's name: jog and sit" in notes[0]


@pytest.mark.parametrize("folders", [("train", "test"), ("p01", "p02"), ("jog", "jog")])
def test_folders_that_tell_no_activities_apart_give_no_labels(notes, folders):
    assert named([f"{folders[0]}/a.csv", f"{folders[1]}/b.csv"], notes) == [(), ()]
