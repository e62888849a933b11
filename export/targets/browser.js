// What browser.py evaluates in the page: the app's engine, taking its arrays as base64.
async () => {
  const { loadEngine } = await import("/engine.js");
  const { model } = await (await fetch("/app.json")).json();
  const engine = await loadEngine(model);
  const buffer = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)).buffer;
  return {
    ...engine,
    push: (samples, steps) => engine.push(new Int16Array(buffer(samples)), steps && new Int32Array(buffer(steps))),
  };
}
