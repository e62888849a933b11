"""Clocks that misbehave, files that are no recordings, and the limits."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pytest
from reading_support import (
    ROWS,
    TIME,
    VALUES,
    assert_signal,
    lines,
    plain,
    read,
    read_all,
    refusal,
    said,
    write,
)

FOREIGN = {
    "photo.csv": (b"\xff\xd8\xff\xe0" + bytes(range(256)), "a picture"),
    "empty.csv": (b"", "empty"),
    "noise.bin": (bytes(range(256)) * 9, "not a recording"),
    "notes.txt": ("Walked to the shop.\n", "not a recording"),
    "gps.csv": (lines("time,latitude,longitude,altitude", TIME, VALUES[:, :3]), "'latitude'"),
    "labels.csv": ("start,end,label\n0,1,walk\n", "--labels"),
    "header.csv": ("time,acc_x,acc_y,acc_z\n", "no row"),
}


def test_a_clock_that_jumps_back_keeps_every_row_and_leaves_a_gap(tmp_path):
    recording = read(write(tmp_path, plain(TIME % 2)))
    np.testing.assert_allclose(recording.time_s, TIME + 0.98 * (TIME >= 2), atol=1e-6)
    assert "jumps back 1 time" in said(recording)


def test_rows_out_of_order_are_sorted(tmp_path):
    for order in (np.r_[:50, 51, 50, 52:ROWS], np.arange(ROWS)[::-1]):
        assert_signal(read(write(tmp_path, plain(TIME[order], VALUES[order]))))


def test_stamps_coarser_than_the_samples_are_spread(tmp_path):
    recording = read(write(tmp_path, plain(1.7e9 + TIME // 1)))
    np.testing.assert_allclose(recording.time_s, TIME, atol=0.02)
    assert "spread evenly" in said(recording)


def test_a_pause_stays_a_pause(tmp_path):
    recording = read(write(tmp_path, plain(TIME + 600 * (TIME >= 2))))
    assert recording.duration_s == pytest.approx(603.98)


@pytest.mark.parametrize(("row", "stamp"), [(0, 0), (70, 0), (70, 1.7e9 + 5000), (ROWS - 1, 1.7e9 + 5000)])
def test_a_lone_stray_stamp_costs_only_its_row(tmp_path, row, stamp):
    time_s = TIME + 1.7e9
    time_s[row] = stamp
    recording = read(write(tmp_path, plain(time_s)))
    assert recording.origin.dropped_rows == {"a stray timestamp": 1}
    assert recording.duration_s < 4


@pytest.mark.parametrize("rows", [slice(70, 71), slice(70, None), slice(-1, None)])
def test_a_leap_of_years_is_refused(tmp_path, rows):
    time_s = TIME.copy()
    time_s[rows] += 1e9
    assert "leaps by" in refusal(write(tmp_path, plain(time_s)))


def test_a_time_column_that_only_counts_needs_an_option(tmp_path):
    path = write(tmp_path, plain(np.arange(ROWS)))
    assert "--input-rate HZ or --time-unit" in refusal(path)
    assert_signal(read(path, input_rate_hz=50))
    assert read(path, time_unit="ms").duration_s == pytest.approx(0.199)


def test_where_the_gyroscope_stopped_the_rows_are_counted(tmp_path):
    write(tmp_path, lines("time,ax,ay,az", TIME, VALUES[:, :3]), "acc.csv")
    write(tmp_path, lines("time,gx,gy,gz", TIME[:101] + 0.005, VALUES[:101, 3:]), "gyro.csv")
    assert read(tmp_path).origin.dropped_rows == {"another sensor was silent": 49}


@pytest.mark.parametrize("name", FOREIGN)
def test_a_file_that_is_no_recording_is_refused_alone_and_skipped_in_a_folder(tmp_path, name):
    content, cause = FOREIGN[name]
    path = write(tmp_path, content, name)
    assert refusal(path).startswith(f"{path}: ")
    assert cause in refusal(path)
    assert cause in refusal(tmp_path)
    warnings = []
    write(tmp_path, plain(), "walk.csv")
    assert len(read_all(tmp_path, warnings=warnings)) == 1
    assert warnings == [f"skipped {refusal(path)}"]


def test_a_zip_of_recordings_reads_as_a_folder_does(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name in ("run/a.csv", "sit/a.csv", "__MACOSX/run/._a.csv"):
            archive.writestr(name, plain())
    assert [set(each.labels) for each in read_all(tmp_path / "all.zip")] == [{"run"}, {"sit"}]


def test_a_cut_off_gzip_gives_what_it_holds_and_says_so(tmp_path):
    recording = read(write(tmp_path, gzip.compress(plain().encode())[:-2000]))
    assert 100 < len(recording.time_s) < ROWS
    assert "cut off" in said(recording)


def test_files_beyond_the_limits_are_refused(tmp_path):
    bomb = plain().encode() + bytes(70 << 20)
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", bomb)
    assert "200 times" in refusal(tmp_path / "bomb.zip")
    assert "200 times" in refusal(write(tmp_path, gzip.compress(bomb, 4)))
    assert "64 KB" in refusal(write(tmp_path, plain() + "9" * 200_000))
    assert "1,024" in refusal(write(tmp_path, lines("", np.ones((3, 2000), int))))
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["AAA1000000"] = 1
    book.save(buffer)
    assert "too large" in refusal(write(tmp_path, buffer.getvalue()))
