"""Each app's export gives the same signal, in SI units and with Android's sign."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reading_support import (
    ROWS,
    TIME,
    VALUES,
    G,
    assert_signal,
    lines,
    plain,
    read,
    read_all,
    refusal,
    said,
    signal,
    write,
)

import wearkit

ACC, GYR = VALUES[:, :3], VALUES[:, 3:]
GRAVITY = np.tile([0.5, 1, 9.7], (ROWS, 1))
EPOCH_NS = np.rint(TIME * 1e9).astype(int) + 1_700_000_000 * 10**9
COUNTS = np.rint(np.hstack([ACC / G * 16384, np.degrees(GYR) * 131])).astype(int)
MPU = {"input_rate_hz": 50, "acc_unit": "16384/g", "gyr_unit": "131/dps"}
REAL = Path(__file__).parents[4] / "shared" / "data" / "app-exports"


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def test_hyperimu_without_times_has_the_period_in_its_title(tmp_path):
    title = "@ HyperIMU - ianovir\n@ Date:Wed Aug 16 09:25:42 2023, Sampling Rate:20ms\n\n"
    header = ",".join(f"{chip}.{axis}" for chip in ("k6_accelerometer", "k6_gyro") for axis in "xyz")
    recording = read(write(tmp_path, title + lines(header, VALUES)))
    assert_signal(recording)
    assert recording.origin.format == "HyperIMU"


@pytest.mark.parametrize("packing", ["folder", "zip", "workbook"])
def test_phyphox_sensors_at_different_rates_are_aligned(tmp_path, packing):
    own = np.arange(-3, 330) / 80 + 0.004
    header = "Time (s),X ({0}),Y ({0}),Z ({0})"
    files = {
        "Accelerometer": lines(header.format("m/s^2"), TIME, ACC),
        "Gyroscope": lines(header.format("rad/s"), own, signal(own)[:, 3:]),
        "Linear Accelerometer": lines(header.format("m/s^2"), TIME, ACC - GRAVITY),
        "Metadata Device": "property,value\nversion,1\n",
    }
    path = tmp_path / "walk"
    if packing == "workbook":
        with path.open("wb") as file, pd.ExcelWriter(file, "openpyxl") as book:
            for name, text in files.items():
                pd.read_csv(io.StringIO(text)).to_excel(book, sheet_name=name, index=False)
    elif packing == "zip":
        path.write_bytes(zipped({f"{name}.csv": text for name, text in files.items()}))
    else:
        for name, text in files.items():
            write(path, text, f"{name}.csv")
    warnings = []
    (recording,) = read_all(path, warnings=warnings)
    assert_signal(recording, tolerance=1e-3)
    assert (recording.path, warnings) == (str(path), [])


@pytest.mark.parametrize(
    ("platform", "standardised", "sign"), [("ios", "false", -1), ("ios", "true", 1), ("android", "false", 1)]
)
@pytest.mark.parametrize("packing", ["zip", "json"])
def test_sensor_logger_gets_its_gravity_back_and_androids_sign(
    tmp_path, packing, platform, standardised, sign
):
    sensors = {"Accelerometer": sign * (ACC - GRAVITY), "Gravity": sign * GRAVITY, "Gyroscope": GYR}
    files = {
        name: lines("time,seconds_elapsed,z,y,x", EPOCH_NS, TIME, own[:, ::-1])
        for name, own in sensors.items()
    }
    files["Metadata"] = f"version,platform,standardisation\n3,{platform},{standardised}\n"
    content = zipped({f"{name}.csv": text for name, text in files.items()})
    if packing == "json":
        tables = [
            pd.read_csv(io.StringIO(text), dtype=str).assign(sensor=name) for name, text in files.items()
        ]
        content = json.dumps([row for table in tables for row in table.to_dict("records")])
    recording = read(write(tmp_path, content, "walk"))
    assert_signal(recording)
    assert ("flipped" in said(recording)) == (sign < 0)


def test_sensorlog_is_in_g_with_the_sign_of_ios(tmp_path):
    names = [
        "accelerometerAcceleration{}(G)",
        "gyroRotation{}(rad/s)",
        "motionUserAcceleration{}(G)",
        "motionRotationRate{}(rad/s)",
    ]
    header = ",".join(
        ["locationTimestamp_since1970(s),accelerometerTimestamp_sinceReboot(s)"]
        + [name.format(axis) for name in names for axis in "XYZ"]
    )
    assert_signal(
        read(write(tmp_path, lines(header, TIME // 1, TIME + 600, -ACC / G, GYR, (GRAVITY - ACC) / G, GYR)))
    )


def test_physics_toolbox_has_gravity_in_its_g_force(tmp_path):
    text = "# sensor: all\n\n" + lines(
        "time,gFx,gFy,gFz,ax,ay,az,wx,wy,wz", TIME, ACC / G, ACC - GRAVITY, GYR
    )
    assert_signal(read(write(tmp_path, text)))


def test_metawear_files_are_paired_and_aligned_on_the_epoch(tmp_path):
    early = np.arange(-40, 420) / 100
    header = "epoch (ms),elapsed (s),x-axis ({0}),y-axis ({0}),z-axis ({0})"
    for take in ("a", "b"):
        write(
            tmp_path,
            lines(header.format("g"), EPOCH_NS // 10**6, TIME, ACC / G),
            f"{take}_Accelerometer_50.000Hz_1.4.csv",
        )
        turning = lines(
            header.format("deg/s"),
            np.rint(early * 1e3) + 1.7e12,
            early + 0.4,
            np.degrees(signal(early)[:, 3:]),
        )
        write(tmp_path, turning, f"{take}_Gyroscope_100.000Hz_1.4.csv")
    first, second = read_all(tmp_path)
    assert_signal(first, tolerance=1e-3)
    assert_signal(second, tolerance=1e-3)


def test_edge_impulse_has_its_label_in_its_name(tmp_path):
    sensors = [{"name": f"acc{axis}", "units": "m/s2"} for axis in "XYZ"]
    content = json.dumps({"payload": {"interval_ms": 20, "sensors": sensors, "values": ACC.tolist()}})
    recording = read(write(tmp_path, content, "wave.3r7.json"))
    assert_signal(recording, 3)
    assert set(recording.labels) == {"wave"}


@pytest.mark.parametrize(
    "form",
    [
        "{},{},{},{},{},{}",
        "START {} {} {} {} {} {} END",
        "a/g:\t{}\t{}\t{}\t{}\t{}\t{}",
        "12:00:01.234 -> {}, {}, {}, {}, {}, {}",
        "AcX = {} | AcY = {} | AcZ = {} | Tmp = 24.5 | GyX = {} | GyY = {} | GyZ = {}",
        "Accel X: {}, Y: {}, Z: {}\nGyro X: {}, Y: {}, Z: {}\n",
    ],
)
def test_a_serial_capture_needs_its_rate_and_scales(tmp_path, form):
    banner = "Initializing I2C devices...\nMPU6050 connection successful\n"
    path = write(tmp_path, banner + "".join(form.format(*row) + "\n" for row in COUNTS))
    assert all(option in refusal(path) for option in ("--input-rate", "--acc-unit", "--gyr-unit"))
    assert_signal(read(path, **MPU), tolerance=1e-3)


@pytest.mark.parametrize(
    ("acc_unit", "gyr_unit"), [("counts", "counts"), ("±2g", "250dps"), ("16384 LSB/g", "counts:131")]
)
def test_counts_can_be_given_by_scale_or_by_range(tmp_path, acc_unit, gyr_unit):
    path = write(tmp_path, lines("", COUNTS))
    assert_signal(read(path, input_rate_hz=50, acc_unit=acc_unit, gyr_unit=gyr_unit), tolerance=2e-3)


def test_values_at_the_end_of_the_range_are_counted(tmp_path):
    counts = COUNTS.copy()
    counts[5:9, 0], counts[20, 4] = 32767, -32768
    assert read(write(tmp_path, lines("", counts)), **MPU).origin.clipped_values == 5


@pytest.mark.parametrize("columns", ["-,time,acc_z,acc_y,acc_x", "time=Uhr,acc_x=c,acc_y=B,acc_z=3"])
def test_columns_that_mean_nothing_can_be_named(tmp_path, columns):
    path = write(tmp_path, lines("nr,Uhr,a,b,c", np.arange(ROWS), TIME, ACC[:, ::-1]))
    assert "--columns" in refusal(path)
    assert_signal(read(path, columns=columns), 3)


def test_a_minus_before_the_unit_flips_the_sign(tmp_path):
    assert_signal(read(write(tmp_path, lines("t,X_value,Y_value,Z_value", TIME, -ACC / G)), acc_unit="-g"), 3)


def test_a_unit_that_was_worked_out_is_said(tmp_path):
    assert "in g," in said(read(write(tmp_path, lines("t,ax,ay,az", TIME, ACC / G))))
    assert said(read(write(tmp_path, plain()))) == ""


def test_without_gravity_the_unit_has_to_be_stated(tmp_path):
    path = write(tmp_path, lines("t,ax,ay,az", TIME, (ACC - GRAVITY) / 2.5))
    assert "--acc-unit" in refusal(path)
    recording = read(path, acc_unit="m/s^2")
    assert not recording.origin.has_gravity
    assert '"with g"' in said(recording)


def test_several_units_keep_their_prefixes(tmp_path):
    header = ",".join(["time"] + [f"{unit}_acc_{axis}" for unit in ("wrist", "ankle") for axis in "xyz"])
    recording = read(write(tmp_path, lines(header, TIME, ACC, -ACC)))
    np.testing.assert_allclose(
        recording.columns(["wrist_acc_z", "ankle_acc_z"]), ACC[:, [2]] * [1, -1], atol=1e-5
    )


def _real_exports():
    if not REAL.exists():
        return [
            pytest.param(None, None, marks=pytest.mark.skip(reason="the apps' real exports are not at hand"))
        ]
    entries = json.loads((REAL / "expected.json").read_text())
    return [
        pytest.param(name, entry, id=name) for name, entry in entries.items() if entry["kind"] == "recording"
    ]


@pytest.mark.parametrize(("name", "expected"), _real_exports())
def test_real_exports_give_their_known_figures(name, expected):
    if expected["needs"]:
        assert all(need.replace("_", "-") in refusal(REAL / name) for need in expected["needs"])
    (found,) = wearkit.inspect(REAL / name, **(MPU if expected["needs"] else {}))["recordings"]
    assert len(read(REAL / name, **(MPU if expected["needs"] else {})).time_s) == expected["samples"]
    for key in ("duration_s", "rate_hz", "acc_median", "gyr_rms"):
        assert expected[key] is None or found[key] == pytest.approx(expected[key], rel=0.02), key
