"""Opens the web app in headless Chromium, with stand-ins for a band and for speech."""

import contextlib
import json

import joblib
import numpy as np
import pytest
from recordings_support import people, recording, write_folder

import wearkit
from wearkit.edge import InputError
from wearkit.export.bundles import web as bundle
from wearkit.export.bundles.web import wasm
from wearkit.export.machines import chromium
from wearkit.export.serving import server
from wearkit.interface.io.files import open_model
from wearkit.interface.programme.capabilities import capabilities

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30000)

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
    supported = capabilities(open_model(model)) if model else None
    for name, data in bundle.files(model and model.read_bytes(), offer=supported, **options).items():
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

    def hide(self, hidden):
        self.page.evaluate(
            """value => {
                Object.defineProperty(document, "hidden", {value, configurable: true});
                document.dispatchEvent(new Event("visibilitychange"));
            }""",
            hidden,
        )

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
