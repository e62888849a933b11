// The Live screen: events from this phone, a file or a wristband.
import { chooseBand, follow } from "./band.js";
import { readRecording } from "./csv.js";
import { Dashboard } from "./dashboard.js";
import { byId, setText } from "./dom.js";
import { loadEngine } from "./engine.js";
import { Feed } from "./feed.js";
import { isBusy, run, stop, wait } from "./job.js";
import { listen, openMotion } from "./motion.js";
import { Problem, notify } from "./notices.js";
import { remembered } from "./preferences.js";
import { isEven, play } from "./replay.js";
import { Session, entries } from "./session.js";
import { list } from "./store.js";

// Waking the interpreter costs more than a block of samples does, so it sleeps until a result is due.
const SHORTEST_SLEEP_MS = 200;
const SENSOR_LAG_MS = 30;

async function fromPhone({ model, engine, begin }, signal) {
  const gyroscope = model.inputs.length > 3;
  const sensors = await openMotion();
  if (gyroscope && !sensors.gyroscope) throw new Problem("noGyroscope", "This device has none.");
  if (signal.aborted) return;
  const feed = new Feed(engine, model, begin("phone", "This phone"));
  listen(gyroscope, (timeUs, values) => feed.add(timeUs, values), signal);
  while (!signal.aborted) {
    await wait(Math.max(engine.dueInMs() + SENSOR_LAG_MS, SHORTEST_SLEEP_MS), signal);
    feed.flush();
  }
}

async function fromFile({ model, engine, begin }, signal, file) {
  const recording = await readRecording(file, model.inputs);
  const session = begin(file.name, file.name);
  const feed = new Feed(engine, model, session, isEven(recording, model));
  await play(recording, feed, () => Number(byId("speed").value), signal);
  if (!session.count && !signal.aborted) notify("noEvents", `${file.name} gave none.`);
}

async function fromBand({ begin }, signal) {
  const device = await chooseBand();
  if (!device || signal.aborted) return;
  const session = begin("wristband", device.name ?? "Wristband");
  let last = null;
  let broken = false;

  function take(message) {
    if (message.status) {
      broken ||= message.status === "gap" || message.status === "dropped";
      if (message.message) notify("bandSays", String(message.message));
    } else if (typeof message.type === "string" && [message.start, message.end].every(Number.isFinite)) {
      if (broken && last !== null && message.start > last) session.gap(last, message.start);
      broken = false;
      last = message.end;
      const recording = `wristband ${message.source?.device} run ${message.source?.run}`;
      // A band sends each event as it ends.
      session.take({ recording, ...message }, Date.now());
    }
  }

  await follow(device, take, signal);
}

async function restore(dashboard) {
  const latest = (await list()).find(({ kind }) => kind === "events");
  if (!latest) return;
  for (const entry of await entries(latest.id)) dashboard.add(entry);
  setText(byId("origin"), latest.title);
}

export async function setUpLive(model) {
  const dashboard = new Dashboard(model.labels);
  const [engine] = await Promise.all([loadEngine(model), restore(dashboard).catch(() => {})]);

  function begin(recording, title) {
    setText(byId("origin"), title);
    dashboard.setIdle("Listening", "The first result takes a few seconds");
    return new Session(recording, title, dashboard);
  }

  function showJob({ detail: job }) {
    const mine = ["phone", "file", "band"].includes(job);
    setText(byId("start"), mine ? "Stop" : "Start");
    byId("start").disabled = Boolean(job) && !mine;
    byId("choose").disabled = byId("connect").disabled = Boolean(job);
    setText(byId("state"), mine ? "Now" : dashboard.tally.latest ? "Last" : "");
    if (!job) dashboard.setIdle("Ready", "Wear the phone as you did for training");
  }

  const app = { model, engine, begin };
  remembered(byId("speed"));
  byId("start").onclick = () => (isBusy() ? stop() : run("phone", (signal) => fromPhone(app, signal)));
  byId("connect").onclick = () => run("band", (signal) => fromBand(app, signal));
  byId("choose").onclick = () => byId("file").click();
  byId("file").onchange = ({ target }) => {
    const [file] = target.files;
    target.value = "";
    if (file) run("file", (signal) => fromFile(app, signal, file));
  };
  document.addEventListener("job", showJob);
  showJob({ detail: document.body.dataset.job });
}
