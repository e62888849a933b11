"""However a table is written, it reads back the same. Whatever a file holds, there is no traceback."""

import contextlib
import gzip
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from reading_support import ROWS, TIME, VALUES, G, assert_signal, lines, plain, read, read_all, said, write

from wearkit import InputError

seeded = settings(
    max_examples=250, derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)

# A pattern for each sensor's headings, and what its SI values are multiplied by.
HEADINGS = [
    ("acc_{}", 1, "gyr_{}", 1),
    ("acc{}", 1, "gyro{}", 1),
    ("a{}", 1 / G, "g{}", 180 / np.pi),
    ("Acceleration {} (m/s^2)", 1, "Gyroscope {} (rad/s)", 1),
    ("ACCELEROMETER {} (m/s²)", 1, "GYROSCOPE {} (°/s)", 180 / np.pi),
    ("{}_accel [mg]", 1000 / G, "{}_gyro [dps]", 180 / np.pi),
    ("linear_acceleration.{}", 1, "angular_velocity.{}", 1),
    ("lsm6_accelerometer.{}", 1, "oem_pseudo_gyro.{}", 1),
]
CLOCKS = {
    "time": lambda: TIME.round(2),
    "Time (ms)": lambda: np.rint(TIME * 1e3).astype(int),
    "micros": lambda: np.rint(TIME * 1e6).astype(int) + 5_000_000,
    "timestamp": lambda: np.rint(TIME * 1e3).astype(int) + 1_700_000_000_000,
    "ts": lambda: np.rint(TIME * 1e9).astype(int) + 1_700_000_000 * 10**9,
    "datetime": lambda: _dates("%Y-%m-%dT%H:%M:%S.%f+02:00"),
    "date": lambda: _dates("%d/%m/%Y %H:%M:%S.%f"),
    "Time": lambda: _dates("%H:%M:%S.%f"),
    "DATE TIME": lambda: _dates("%m/%d/%Y %I:%M:%S.%f %p"),
}
LABELS = {
    "utf-8": ["دویدن", "歩く"],
    "utf-8-sig": ["None", "a, b; c"],
    "utf-16": ["ходьба", 'the "plank"'],
    "utf-16-le": ["NA", "1"],
    "utf-16-be": ["run", "sit"],
    "cp1252": ["élévation", "Kniebeuge früh"],
}


def _dates(form):
    """They run past midnight and into another month."""
    return (pd.Timestamp("2024-03-31 23:59:58") + pd.to_timedelta(np.rint(TIME * 1e3), "ms")).strftime(form)


@seeded
@given(st.data())
def test_a_recording_in_any_dialect_reads_back_the_same(tmp_path, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    acc, acc_scale, gyr, gyr_scale = pick(*HEADINGS)
    clock, encoding, separator = pick(*CLOCKS), pick(*LABELS), pick(",", ";", "\t")
    labels = np.repeat(LABELS[encoding], ROWS // 2)
    table = pd.DataFrame(
        VALUES * np.repeat([acc_scale, gyr_scale], 3),
        columns=[pattern.format(axis) for pattern in (acc, gyr) for axis in "xyz"],
    ).assign(**{clock: CLOCKS[clock](), "label": labels})
    table = table[data.draw(st.permutations(list(table.columns)))]
    table = table.rename(columns=pick(str, str.upper, str.lower))
    header, *rows = table.to_csv(index=False, sep=separator, decimal=pick(".", ",")).splitlines()
    trailing = pick("", separator)
    rows = [row + trailing for row in rows]
    rows.insert(90, pick("", separator * 7, "# a comment"))
    top = pick([], [f"sep={separator}"], ["Morning walk", ""], ["# rate: 50, 50, 50"])
    end = pick("\n", "\r\n", "\r", "\r\r\n")
    text = end.join([*top, header + pick("", trailing), *rows, pick("", rows[-1][:9])])
    recording = read(write(tmp_path, pick(bytes, gzip.compress)(text.encode(encoding))))
    assert_signal(recording)
    assert list(recording.labels) == list(labels)


def _valid_files():
    table = pd.read_csv(io.StringIO(plain(TIME[:40], VALUES[:40].round(2)))).assign(label="walk")
    workbook, archive = io.BytesIO(), io.BytesIO()
    table.to_excel(workbook, index=False)
    with zipfile.ZipFile(archive, "w") as file:
        file.writestr("Accelerometer.csv", table.to_csv(index=False))
    impulse = {
        "interval_ms": 20,
        "sensors": [{"name": f"acc{axis}"} for axis in "XYZ"],
        "values": [[0, 0, 9.8]] * 9,
    }
    texts = [
        table.to_csv(index=False),
        table.assign(time=_dates("%d.%m.%Y %H:%M:%S:%f")[:40]).to_csv(index=False, sep=";", decimal=","),
        table.to_csv(index=False, header=False, sep=" "),
        table.to_json(orient="records"),
        json.dumps({"payload": impulse}),
        "ax: 0 ay: 0 az: 9.8 t: 1.5\n" * 9,
    ]
    binary = [table.to_parquet(), workbook.getvalue(), archive.getvalue(), gzip.compress(texts[0].encode())]
    return [*map(str.encode, texts), *binary]


_PIECES = st.binary(max_size=6) | st.sampled_from(
    [b'"', b",", b"\n", b"1e999", b"nan", b"-", b"9" * 30, b"{", b"\0"]
)


@settings(seeded, max_examples=1200)
@given(
    st.sampled_from([b"", *_valid_files()]), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 60), _PIECES))
)
def test_arbitrary_bytes_give_a_recording_or_a_message(tmp_path, content, edits):
    for place, length, piece in edits:
        at = int(place * len(content))
        content = content[:at] + piece + content[at + length :]
    with contextlib.suppress(InputError):
        for recording in read_all(write(tmp_path, content)):
            assert np.isfinite(recording.values).all()
            assert recording.time_s[0] == 0
            assert (np.diff(recording.time_s) >= 0).all()


@pytest.mark.parametrize(
    ("encoding", "label"), [("cp1251", "Присідання"), ("cp1252", "flexión"), ("shift_jis", "あるく練習")]
)
def test_a_legacy_code_page_is_found_and_named(tmp_path, encoding, label):
    text = lines("time,acc_x,acc_y,acc_z,label", TIME, VALUES[:, :3], [label] * ROWS)
    recording = read(write(tmp_path, text.encode(encoding)))
    assert set(recording.labels) == {label}
    assert "--encoding" in said(recording)


def test_the_encoding_can_be_given(tmp_path):
    text = lines("time,acc_x,acc_y,acc_z,label", TIME, VALUES[:, :3], ["dřep"] * ROWS)
    assert set(read(write(tmp_path, text.encode("cp1250")), encoding="cp1250").labels) == {"dřep"}


@pytest.mark.parametrize("write_as", [pd.DataFrame.to_parquet, pd.DataFrame.to_excel, pd.DataFrame.to_json])
def test_other_formats_are_told_by_content_not_by_name(tmp_path, write_as):
    buffer = io.BytesIO()
    table = pd.read_csv(io.StringIO(plain())).assign(label=3)
    write_as(
        table, buffer, **({"orient": "records"} if write_as is pd.DataFrame.to_json else {"index": False})
    )
    recording = read(write(tmp_path, buffer.getvalue(), "data.txt"))
    assert_signal(recording)
    assert set(recording.labels) == {"3"}


def test_every_row_that_is_left_out_has_a_count_and_a_reason(tmp_path):
    header, *rows = lines(
        "time,acc_x,acc_y,acc_z,label", TIME, VALUES[:, :3], ["walking"] * ROWS
    ).splitlines()
    rows[10] = "0.2,--3,1,9,walking"
    rows[20] += rows.pop(21)
    rows[30] = "soon,0,1,9,walking"
    rows[40] = rows[40].replace("walking", '"walking')
    recording = read(write(tmp_path, "\n".join([header, *rows])[:-3]))
    assert recording.origin.dropped_rows == {
        "a missing or unreadable number": 1,
        "a broken line": 1,
        "no readable time": 1,
        "a cut-off last line": 1,
    }
    assert len(recording.time_s) == ROWS - 5
    assert set(recording.labels) == {"walking"}
    assert "left out 1 row: a broken line" in recording.warnings


def test_a_whole_last_line_needs_no_line_end(tmp_path):
    assert_signal(read(write(tmp_path, plain().rstrip())))
