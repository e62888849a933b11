// Speech and vibration, for a phone that is not being looked at.
import { byId } from "./dom.js";
import { describe } from "./kinds.js";
import { remembered } from "./preferences.js";

const speaking = remembered(byId("speak"));
const vibrating = remembered(byId("vibrate"));
speaking.closest("label").hidden = !window.speechSynthesis;
vibrating.closest("label").hidden = !navigator.vibrate;

function say(words) {
  if (!speaking.checked || !window.speechSynthesis) return;
  // Some voices send their text to a server. Those are never used.
  const voices = speechSynthesis.getVoices();
  const local = voices.filter((voice) => voice.localService);
  if (voices.length && !local.length) return;
  const utterance = new SpeechSynthesisUtterance(words);
  utterance.voice = local.find((voice) => voice.default) ?? local.find((voice) => /^en/.test(voice.lang)) ?? local[0] ?? null;
  speechSynthesis.cancel();
  speechSynthesis.speak(utterance);
}

// iOS speaks only once it has spoken in answer to a tap.
export const unlockSpeech = () => say("");
speaking.addEventListener("change", () => say("Speech is on"));

export function cue(words) {
  say(words);
  if (vibrating.checked) navigator.vibrate?.(80);
}

// A function that announces one run's events, and does not repeat itself.
export function announcer() {
  let last;
  return (event) => {
    const { speech, topic } = describe(event);
    if (!speech || (topic !== undefined && topic === last)) return;
    last = topic;
    cue(speech);
  };
}
