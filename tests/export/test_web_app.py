"""The app in headless Chromium, used as a person would use it."""

import contextlib
import datetime
import gzip
import json
import re
import time

import joblib
import numpy as np
import pandas as pd
import pytest
from recordings_support import people, person, recording, write_csv, write_folder

import wearkit
from wearkit.edge import InputError
from wearkit.export.web import bundle, chromium, server, wasm
from wearkit.trainer.recordings.shoulder import shoulder_recordings
from wearkit.trainer.recordings.writing import plain_csv

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30000)

IPHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148"
# Rows of time, m/s² and rad/s, as events that need no waiting for.
DISPATCH = """rows => rows.forEach(([time, x, y, z, ...turn]) => {
    const [alpha, beta, gamma] = turn.map(value => value * 180 / Math.PI);
    const event = new DeviceMotionEvent("devicemotion",
        {accelerationIncludingGravity: {x, y, z}, rotationRate: {alpha, beta, gamma}});
    dispatchEvent(Object.defineProperty(event, "timeStamp", {value: time * 1000}));
})"""
BAND = """
    const output = Object.assign(new EventTarget(), {async startNotifications() {}});
    const only = (number, found) => async uuid =>
        uuid === `6e40000${number}-b5a3-f393-e0a9-e50e24dcca9e` ? found : Promise.reject(new Error(uuid));
    const connection = {getPrimaryService: only(1, {getCharacteristic: only(3, output)})};
    const gatt = {connect: async () => connection, disconnect() {}};
    window.band = Object.assign(new EventTarget(), {gatt});
    Object.defineProperty(navigator, "bluetooth", {value: {requestDevice: async () => band}});
    window.send = text => {
        const bytes = new TextEncoder().encode(text);
        for (let at = 0; at < bytes.length; at += 7) {
            output.value = new DataView(bytes.slice(at, at + 7).buffer);
            output.dispatchEvent(new Event("characteristicvaluechanged"));
        }
    };
    window.said = [];
    speechSynthesis.speak = ({text}) => text && said.push(text);
"""


def train(data, path):
    with joblib.parallel_config(backend="sequential"):
        return wearkit.train(data, path, model="svm", kernel="linear", select="relieff", smoothing_s=0)


def write_bundle(folder, model, **options):
    folder.mkdir(exist_ok=True)
    for name, data in bundle.files(model and model.read_bytes(), **options).items():
        (folder / name).write_bytes(data)
    return folder


@pytest.fixture(scope="module")
def browser():
    with contextlib.ExitStack() as stack:
        try:
            launched = stack.enter_context(chromium.launched())
            wasm.fetch()
        except InputError as error:
            pytest.skip(str(error))
        yield launched


@pytest.fixture(scope="module")
def model(browser, tmp_path_factory):
    """It calls walking `<b>x</b>`."""
    folder = tmp_path_factory.mktemp("model")
    data = write_folder(folder / "data", people(3, ["sit", "walk"], labels=["sit", "<b>x</b>"]))
    train(data, folder / "model.wkm")
    return folder / "model.wkm"


@pytest.fixture(scope="module")
def shoulder(browser, tmp_path_factory):
    """A model of real exercises, and the recording of someone whom it has not seen."""
    folder = tmp_path_factory.mktemp("shoulder")
    try:
        recordings = shoulder_recordings()
    except InputError as error:
        pytest.skip(str(error))
    paths = [folder / f"{each.path}.csv" for each in recordings]
    for index in (0, 1, -1):
        paths[index].write_bytes(plain_csv(recordings[index]))
    train(paths[:2], folder / "model.wkm")
    return folder / "model.wkm", paths[-1]


class App:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder
        self.devtools = page.context.new_cdp_session(page)
        self.serving = contextlib.ExitStack()
        self.url = self.serving.enter_context(server.running(folder))

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def add_sensors(self, *sensors):
        for sensor in sensors:
            self.devtools.send("Emulation.setSensorOverrideEnabled", {"enabled": True, "type": sensor})

    def sense(self, row):
        for sensor, values in (("accelerometer", row[:3]), ("gyroscope", row[3:])):
            reading = {"xyz": dict(zip("xyz", map(float, values), strict=True))}
            self.devtools.send("Emulation.setSensorOverrideReadings", {"type": sensor, "reading": reading})

    def move(self, made, sign=1):
        values = made.values.astype(float)
        values[:, :3] *= sign
        self.page.evaluate(DISPATCH, np.column_stack([made.time_s, values]).tolist())

    def replay(self, path):
        expect(self["#choose"]).to_be_enabled()
        self["#speed"].select_option("Infinity", force=True)
        self["#file"].set_input_files(path)
        expect(self["#start"]).to_have_text("Start")

    def download(self):
        self["nav >> text=Saved"].click()
        with self.page.expect_download() as arriving:
            self["#files .download"].first.click()
        path = self.folder.parent / "downloads" / arriving.value.suggested_filename
        arriving.value.save_as(path)
        return path

    def events(self):
        return [json.loads(line) for line in self.download().read_text().splitlines()]

    def begin(self, button, width=6):
        """Tap it, and let the app find sensors without giving it a sample to keep."""
        self[button].click()
        expect(self["body[data-listeners='1']"]).to_be_attached()
        self.move(recording(np.ones((31, width))))
        expect(self["body[data-listeners='2']"]).to_be_attached()
        self.page.evaluate("document.body.dataset.listeners = 0")

    def record(self, label, subject, made, sign=1, countdown_s=0):
        self["nav >> text=Record"].click()
        self["#label"].fill(label)
        self["#subject"].fill(subject)
        self["#countdown"].select_option(str(countdown_s))
        self.begin("#capture", made.values.shape[1])
        self.move(made, sign)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a bundle in a new profile.

    An uncaught error, or a request to any other origin, fails the test.
    """
    faults = []
    count_listeners = """
        const add = addEventListener;
        window.addEventListener = (type, ...rest) => {
            const {dataset} = document.body;
            if (type === "devicemotion") dataset.listeners = Number(dataset.listeners ?? 0) + 1;
            add(type, ...rest);
        };
    """
    with contextlib.ExitStack() as stack:

        def open_app(model, *, script="", sensors=(), permissions=("accelerometer", "gyroscope"), **profile):
            context = stack.enter_context(
                browser.new_context(
                    viewport={"width": 360, "height": 740}, permissions=permissions, **profile
                )
            )
            app = App(context.new_page(), write_bundle(tmp_path / "app", model))
            stack.enter_context(app.serving)
            app.page.on("pageerror", lambda error: faults.append(error))
            context.on("request", lambda sent: app.url in sent.url or faults.append(sent.url))
            app.page.add_init_script(count_listeners + script)
            app.add_sensors(*sensors)
            app.page.goto(app.url)
            expect(app["#start" if model else "#capture"]).to_be_enabled()
            return app

        yield open_app
    assert faults == []


def without(events, *keys):
    return [{key: value for key, value in event.items() if key not in keys} for event in events]


def test_run_on_browser_gives_the_hosts_events_for_a_real_recording(shoulder):
    expected = wearkit.run(*shoulder)
    assert len(expected) > 500
    assert wearkit.run(*shoulder, on="browser") == expected


def test_a_real_recording_as_devicemotion_puts_its_activity_on_the_screen(opened, shoulder):
    model, path = shoulder
    rows = pd.read_csv(path).query("label == 'pendulum'").iloc[300:1100, 1:7].to_numpy()
    app = opened(model, sensors=["accelerometer", "gyroscope"])
    app["#start"].click()
    began = time.monotonic()
    while (elapsed := time.monotonic() - began) < 6 or (elapsed < 15 and not app["#totals li"].count()):
        app.sense(rows[int(elapsed * 50)])
        time.sleep(0.01)
    expect(app["#totals .name"].first).to_have_text("pendulum")
    expect(app["#title"]).to_have_text("pendulum")


@pytest.mark.parametrize("uneven", [False, True])
def test_a_replay_survives_a_reload_and_exports_what_run_prints(opened, shoulder, tmp_path, uneven):
    model, source = shoulder
    table = pd.read_csv(source)[:5000]
    table["time"] += 100 + uneven * np.random.default_rng(0).uniform(0, 0.008, len(table)).round(6)
    path = tmp_path / "walk.csv.gz"
    path.write_bytes(gzip.compress(table.to_csv(index=False, float_format="%.6f").encode()))
    expected = wearkit.run(model, path)
    app = opened(model, timezone_id="Asia/Kolkata")
    app.replay(path)
    totals = app["#summary"]
    expect(totals).to_be_visible()
    app.events()
    before = totals.text_content()

    app.page.goto(app.url)
    expect(totals).to_have_text(before)
    expect(app["#timeline .gap"]).to_have_count(2)
    events = app.events()
    assert without(events, "source", "recording") == without(expected, "recording")
    assert (list(events[0]), events[0]["recording"]) == ([*expected[0], "source"], path.name)
    assert [event["source"]["seq"] for event in events] == list(range(1, len(events) + 1))
    first, last = (datetime.datetime.fromisoformat(events[at]["source"]["time"]) for at in (0, -1))
    assert first.utcoffset() == datetime.timedelta(hours=5, minutes=30)
    assert (last - first).total_seconds() == pytest.approx(events[-1]["end"] - events[0]["end"], abs=0.002)


def test_the_recorder_alone_makes_files_that_train(opened, tmp_path):
    app = opened(None)
    expect(app["#live-link"]).to_be_hidden()
    labels = {"sit": '=sit, "still"', "walk": "<b>x</b>"}
    for number, (motion, label) in ((number, each) for number in range(2) for each in labels.items()):
        app.record(label, f"p{number}", person(number, [motion], seconds=15))
        app["#capture"].click()
        expect(app["#recorded .name"].first).to_have_text(f"{label} · p{number}")
        path = app.download()
    report = train(path.parent, tmp_path / "model.wkm")
    assert report["accuracy"] > 0.9
    events = wearkit.run(tmp_path / "model.wkm", path.parent)
    assert {event["label"] for event in events} - {None} == set(labels.values())


@pytest.mark.parametrize(
    ("profile", "sign", "width"), [({}, 1, 6), ({"user_agent": IPHONE}, -1, 6), ({}, 1, 3)]
)
def test_a_recording_has_the_plain_units_and_outlives_its_tab(opened, profile, sign, width):
    made = person(1, ["walk"], seconds=4, gyro=width == 6)
    app = opened(None, **profile)
    app.record("walk", "p1", made, sign)
    expect(app["#clock"]).to_have_text("0:04")
    expect(app[".notice >> text=No gyroscope"]).to_have_count(int(width == 3))
    app["nav >> text=Saved"].click()
    expect(app["#files li"]).to_have_count(1)
    context = app.page.context
    app.page.close()
    app.page = context.new_page()
    app.page.goto(app.url)
    table = pd.read_csv(app.download())
    assert list(table) == ["time", *made.channels, "label", "subject"]
    np.testing.assert_allclose(table.iloc[:, :-2], np.column_stack([made.time_s, made.values]), atol=1e-5)


def test_recording_counts_down_keeps_the_screen_awake_and_ends_at_its_length(opened):
    lock = "navigator.wakeLock.request = async () => (window.awake = true, {release: () => awake = false});"
    app = opened(None, script=BAND + lock)
    app["#speak"].check()
    app["#length"].select_option("30")
    app.record("walk", "p1", person(1, ["walk"], seconds=1), countdown_s=3)
    assert app.page.evaluate("awake")
    app.move(person(1, ["walk"], seconds=40))
    expect(app["#recorded .note"]).to_contain_text("0:30")
    assert app.page.evaluate("[awake, said.slice(1)]") == [False, ["3", "2", "1", "Go", "Done"]]


def test_the_app_starts_with_the_server_stopped_and_a_label_stays_text(opened, model, tmp_path):
    app = opened(model)
    expect(app["#offline"]).to_be_visible()
    assert app.devtools.send("Page.getAppManifest")["errors"] == []
    app.serving.close()
    app.page.reload()
    app.replay(write_csv(tmp_path, person(9, ["walk"], seconds=8)))
    expect(app["#title"]).to_have_text("<b>x</b>")
    expect(app["#totals .name"].first).to_have_text("<b>x</b>")


def test_a_new_model_is_offered_and_saved_files_stay(opened, model, shoulder, tmp_path):
    app = opened(model)
    expect(app["#offline"]).to_be_visible()
    app.replay(write_csv(tmp_path, person(9, ["walk"], seconds=8)))
    write_bundle(app.folder, shoulder[0])
    expect(app["#title"]).to_have_text("<b>x</b>")
    app.page.reload()
    app[".notice >> text=Update"].click()
    expect(app[".notice"]).to_contain_text("The model is new")
    expect(app["#labels option[value=pendulum]"]).to_be_attached()
    assert app.events()[-1]["label"] == "<b>x</b>"


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"permissions": []}, "Motion access is denied"),
        ({"script": "DeviceMotionEvent.requestPermission = async () => 'denied'"}, "Motion access is denied"),
        ({}, "No motion sensor"),
        ({"script": "Object.defineProperty(window, 'isSecureContext', {value: false})"}, "not HTTPS"),
    ],
)
def test_start_says_why_it_cannot(opened, model, setting, message):
    app = opened(model, **setting)
    app["#start"].click()
    expect(app[".notice"]).to_contain_text(message)
    expect(app["#start"]).to_have_text("Start")


def test_a_phone_without_a_gyroscope_is_told_the_cure(opened, shoulder):
    app = opened(shoulder[0])
    app["#start"].click()
    expect(app["body[data-listeners='1']"]).to_be_attached()
    app.move(recording(np.ones((31, 3))))
    expect(app[".notice"]).to_contain_text("--no-gyro")


def test_a_hidden_page_leaves_a_marked_gap_that_no_window_spans(opened, model):
    app = opened(model)
    made = person(9, ["walk"], seconds=18)
    app.begin("#start")
    for part, hidden in enumerate([False, True, False]):
        app.page.evaluate(
            """value => {
                Object.defineProperty(document, "hidden", {value, configurable: true});
                document.dispatchEvent(new Event("visibilitychange"));
            }""",
            hidden,
        )
        rows = slice(300 * part, 300 * part + 300)
        app.move(recording(made.values[rows], time_s=made.time_s[rows]))
    app["#start"].click()
    expect(app[".notice"]).to_contain_text("There is a gap")
    expect(app["#timeline .gap"]).not_to_have_count(0)
    assert {(event["end"] <= 6.1, event["start"] >= 12) for event in app.events()} == {
        (True, False),
        (False, True),
    }


def test_with_storage_full_the_events_can_still_be_downloaded(opened, model, tmp_path):
    app = opened(
        model,
        script="IDBObjectStore.prototype.add = () => { throw new DOMException('', 'QuotaExceededError') }",
    )
    path = write_csv(tmp_path, person(9, ["walk"], seconds=8))
    app.replay(path)
    expect(app[".notice"]).to_contain_text("Storage is full")
    assert without(app.events(), "source", "recording") == without(wearkit.run(model, path), "recording")


def test_replay_refuses_other_layouts_and_names_the_cure(opened, model, tmp_path):
    app = opened(model)
    heading = "time,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z\n"
    for text, cause in {
        "t;ax;ay;az\n0;0;0;9,8\n": "no column time",
        heading + "0,0,0,9.8,0,0,0\n0.02,0,0,": "row 3 lacks a number",
        heading + "1,0,0,9.8,0,0,0\n0,0,0,9.8,0,0,0\n": "time goes back",
        heading + "0,0,0,1,0,0,0\n0.02,0,0,1,0,0,0\n": "not in m/s²",
        heading: "too few samples",
    }.items():
        (tmp_path / "other.csv").write_text(text)
        app.replay(tmp_path / "other.csv")
        expect(app[".notice"]).to_contain_text(re.compile(f"other.csv: .*{cause}.*wearkit convert"))


def test_every_type_from_a_band_is_shown_spoken_and_exported(opened, model):
    script = [
        ({"type": "activity", "label": "sit", "confidence": 0.9}, "sit"),
        ({"type": "activity", "label": "sit", "confidence": 0.8}, "sit"),
        ({"type": "activity", "label": None, "confidence": 0}, "Unknown"),
        ({"type": "movement", "label": "挥手挥手挥手", "confidence": 0.7}, "挥手挥手挥手"),
        (
            {"type": "repetition", "label": "e1/correct", "exercise": "e1", "quality": "correct", "count": 1},
            "1",
        ),
        ({"type": "repetition", "label": "e1/fast", "exercise": "e1", "quality": "fast", "count": 2}, "2"),
        ({"type": "repetition", "label": "e1/low", "exercise": "e1", "quality": "low", "count": 3}, "3"),
        ({"type": "cycle", "label": "row", "duration": 2.0, "cadence": 30.2, "regularity": 0.9}, "30"),
        ({"type": "change", "label": "row"}, "Changed"),
        ({"type": "constructor", "label": "rest now", "more": [1]}, "rest now"),
        ({"type": "later", "label": None}, "rest now"),
    ]
    app = opened(model, script=BAND)
    app["#speak"].check()
    app["#connect"].click()
    expect(app["#title"]).to_have_text("Listening")
    app.page.evaluate("send", 'lf a line"}}\n{"status": "health"}\n')
    sent = []
    for seq, (event, title) in enumerate(script, 1):
        sent.append(
            {**event, "start": seq, "end": seq + 1, "source": {"device": "e661", "run": "a", "seq": seq}}
        )
        app.page.evaluate("send", json.dumps(sent[-1], ensure_ascii=False) + "\n")
        expect(app["#title"]).to_have_text(title)
    assert app.page.evaluate("said") == [
        *("Speech is on", "sit", "挥手挥手挥手", "1", "2, slower", "3, bigger", "30 a minute", "changed")
    ]
    expect(app["#totals li"].filter(has_text="sit")).to_have_text("sit0:02")
    app.page.evaluate("band.dispatchEvent(new Event('gattserverdisconnected'))")
    expect(app[".notice"]).to_contain_text("not connected")
    events = app.events()
    assert all(datetime.datetime.fromisoformat(event["source"].pop("time")).tzinfo for event in events)
    assert events == [{"recording": "wristband e661 run a", **event} for event in sent]

    app.page.on("dialog", lambda dialog: dialog.accept())
    app["#files .erase"].click()
    expect(app["#empty"]).to_be_visible()
