// Fetches an export, with a bar that shows how far it is and a way to cancel.
(() => {
  const parsets = (window.parsets ??= {});
  // Lines of JSON. The last has a problem, or the length of the file that follows it.
  const WITH_PROGRESS = "application/x-parsets-progress";
  const RETRIES = 12;
  const RETRY_MS = 5000;
  const NEWLINE = 10;

  // The server's own words.
  class Refusal extends Error {}
  class Busy extends Refusal {}
  class Restart extends Busy {}

  async function download(file) {
    const stop = new AbortController();
    parsets.clearNotices();
    const work = parsets.showWork("Preparing the file…", () => (stop.abort(), work.remove()));
    try {
      await parsets.whenDrawn();
      await saveAcrossRestarts(file, parsets.address, stop.signal, work);
    } catch (error) {
      if (error instanceof Refusal) parsets.notify(error.message, "problem");
      else if (!stop.signal.aborted) parsets.notify(await parsets.whyFailed("The server can't be reached. Try again."), "problem");
    }
    work.remove();
  }

  // Once a server has said that it is stopping, the next one is asked for the same file.
  async function saveAcrossRestarts(file, address, signal, work) {
    for (let retries = 0; ; retries++) {
      try {
        return await save(file, address, signal, work);
      } catch (error) {
        const mayPass = error instanceof Busy || !(error instanceof Refusal);
        const isRestarting = error instanceof Restart || (retries > 0 && mayPass);
        if (!isRestarting || signal.aborted || retries === RETRIES) throw error;
      }
      work.say("The server is restarting. The file follows…");
      work.bar.removeAttribute("value");
      await new Promise((done) => setTimeout(done, retries ? RETRY_MS : 0));
    }
  }

  async function save(file, address, signal, work) {
    const [name, format] = file.split(".");
    const isPicture = format === "png" || format === "svg";
    const options = { signal, redirect: "error", headers: { Accept: `${WITH_PROGRESS}, */*` } };
    const response = await fetch(`download/${isPicture ? `${name}.json` : file}?v=${address}`, options);
    const kind = response.headers.get("Content-Type") ?? "";
    if (response.status === 409) parsets.refresh();
    if (!response.ok && !kind.startsWith("text/plain")) throw new Error(response.statusText);
    if (!response.ok) throw new (response.status === 503 ? Busy : Refusal)(await response.text());
    const given = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
    let content;
    if (isPicture) content = await painted(await response.text(), format);
    else if (kind.startsWith(WITH_PROGRESS)) content = await afterProgress(response, work);
    else content = await counted(response, work.bar);
    const href = URL.createObjectURL(new Blob([content]));
    parsets.element("a", { href, download: given.replace(/json$/, format) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  async function afterProgress(response, work) {
    const reader = response.body.getReader();
    let unread = new Uint8Array();
    async function nextReport() {
      while (!unread.includes(NEWLINE)) {
        const { done, value } = await reader.read();
        if (done) throw new Error("The answer was cut short.");
        unread = new Uint8Array(await new Blob([unread, value]).arrayBuffer());
      }
      const end = unread.indexOf(NEWLINE);
      const line = new TextDecoder().decode(unread.subarray(0, end));
      unread = unread.subarray(end + 1);
      return JSON.parse(line);
    }
    let report = await nextReport();
    for (; "step" in report; report = await nextReport()) {
      work.say(`${report.step}…`);
      if (report.fraction) work.bar.value = report.fraction;
    }
    if ("problem" in report) throw new (report.restarting ? Restart : Refusal)(report.problem);
    const pieces = [unread];
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) pieces.push(piece.value);
    const content = new Blob(pieces);
    if (content.size !== report.length) throw new Error("The file was cut short.");
    return content;
  }

  // Records are written as they are sent, so their length is the server's estimate.
  function counted(response, bar) {
    const expected = Number(response.headers.get("X-Expected-Length"));
    let length = 0;
    function transform(chunk, onward) {
      length += chunk.length;
      if (expected) bar.value = Math.min(0.99, length / expected);
      onward.enqueue(chunk);
    }
    return new Response(response.body.pipeThrough(new TransformStream({ transform }))).blob();
  }

  async function painted(json, format) {
    const figure = JSON.parse(json, (_, value) => (typeof value === "string" ? validXml(value) : value));
    const { width, height } = figure.layout;
    const options = { format, width, height, scale: format === "png" ? 2 : 1, imageDataOnly: true };
    const image = await window.Plotly.toImage(figure, options);
    return format === "png" ? Uint8Array.from(atob(image), (c) => c.charCodeAt(0)) : image;
  }

  // XML has no way to write most control characters, so each is shown as its sign.
  const validXml = (text) =>
    text.replace(/[\0-\b\v\f\x0e-\x1f]/g, (c) => String.fromCharCode(0x2400 + c.charCodeAt(0))).replace(/[\ufffe\uffff]/g, "\ufffd");

  document.addEventListener("click", ({ target }) => {
    const control = target.closest("[data-download]");
    if (control) download(control.dataset.download);
  });
})();
