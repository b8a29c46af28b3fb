// Asking the server. It answers in lines of JSON: see routes.py.

export class Refusal extends Error {}

export async function ask(name, body, { signal, onProgress } = {}) {
  let response;
  try {
    response = await fetch(`/api/${name}`, { method: "POST", body: body instanceof File ? body : JSON.stringify(body), signal });
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let pieces = [];
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const lines = chunk.value.split("\n");
      const unfinished = lines.pop();
      for (const line of lines) {
        const message = JSON.parse(pieces.join("") + line);
        pieces = [];
        if ("error" in message) throw new Refusal(message.error);
        if ("result" in message) return message.result;
        onProgress?.(message.progress);
      }
      pieces.push(unfinished);
    }
  } catch (error) {
    if (error instanceof Refusal || signal?.aborted) throw error;
  }
  throw new Refusal("The editor has stopped. Copy your design from the File tab, and start `finforge edit` again.");
}

// Runs `work` for the latest state only. What is quick is left to finish, since ending a worker costs a second or two.
export function latestOnly(work, patience) {
  let running = null;
  let isDue = false;
  return async function again() {
    if (running) {
      isDue = true;
      const { controller, start } = running;
      running.timer ??= setTimeout(() => controller.abort(), start + patience - performance.now());
      return;
    }
    running = { controller: new AbortController(), start: performance.now() };
    const { signal } = running.controller;
    try {
      await work(signal, () => isDue);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      clearTimeout(running.timer);
      running = null;
      if (isDue) {
        isDue = false;
        again();
      }
    }
  };
}
