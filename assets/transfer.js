// Files and links that leave or enter the browser: uploads, exports and Share.
(() => {
  const parsets = (window.parsets ??= {});
  const fail = (text) => parsets.notify(text, "problem");
  const unreachable = async () => fail(await parsets.whyFailed("The server can't be reached. Try again."));

  // The files are sent one after another, and one gesture then names them all.
  async function upload(control, ...files) {
    if (files.length > 1 && !control.dataset.several) return fail("Only one file can be used here. Drop it alone.");
    const limit = Number(control.dataset.limit ?? Infinity);
    const large = files.find(({ size }) => size > limit);
    if (large) {
      const subject = files.length > 1 ? `“${large.name}”` : "The file";
      const megabytes = (limit / 1e6).toLocaleString("en");
      return fail(`${subject} is larger than ${megabytes} MB (PARSETS_MAX_UPLOAD_MB). Try zipping it.`);
    }
    parsets.clearNotices();
    const gesture = JSON.parse(control.dataset.upload ?? control.dataset.drop);
    const total = files.reduce((sum, { size }) => sum + size, 0);
    const bar = parsets.element("progress", { max: total || 1, value: 0, ariaLabel: "Uploading" });
    control.after(bar);
    const uploaded = [];
    for (const file of files) {
      const before = bar.value;
      const id = await send(file, (loaded) => (bar.value = before + loaded));
      if (!id) return bar.remove();
      uploaded.push({ upload: id, file: file.name });
    }
    bar.remove();
    const [first, ...others] = uploaded;
    parsets.act({ ...gesture, ...first, ...(others.length ? { others } : {}) });
  }

  // Gives the upload's id, or nothing once it has said why not.
  async function send(file, onProgress) {
    const request = new XMLHttpRequest();
    request.upload.onprogress = ({ loaded }) => onProgress(loaded);
    request.open("POST", "uploads");
    request.setRequestHeader("Content-Type", "application/octet-stream");
    await new Promise((ended) => {
      request.onloadend = ended;
      request.send(file);
    });
    const kind = request.getResponseHeader("Content-Type") ?? "";
    if (request.status === 200 && kind.includes("json")) return JSON.parse(request.responseText).upload;
    if (kind.startsWith("text/plain")) fail(request.responseText);
    else if (request.status === 413) fail("The file is too large for this server.");
    else unreachable();
    return null;
  }

  // A small file that goes into the view, and not onto the server.
  async function read(control, file) {
    if (file.size > 1e6) return fail("This file is too large to be a file of groups.");
    parsets.act({ ...JSON.parse(control.dataset.read), text: await file.text() });
  }

  function choose(control, use) {
    const input = parsets.element("input", { type: "file", multiple: Boolean(control.dataset.several) });
    input.onchange = () => input.files.length && use(control, ...input.files);
    input.click();
  }

  async function download(file) {
    const stop = new AbortController();
    parsets.clearNotices();
    const work = parsets.showWork("Preparing the file…", () => stop.abort());
    await save(file, stop.signal, work.bar).catch(() => stop.signal.aborted || unreachable());
    work.remove();
  }

  // A long export is made as it is sent, so its length is the server's estimate.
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

  async function save(file, signal, bar) {
    const [name, format] = file.split(".");
    const picture = format === "png" || format === "svg";
    await parsets.whenDrawn();
    const response = await fetch(`download/${picture ? `${name}.json` : file}?v=${parsets.address}`, { signal, redirect: "error" });
    const plain = response.headers.get("Content-Type")?.startsWith("text/plain");
    if (response.status === 409) parsets.refresh();
    if (!response.ok) return plain ? fail(await response.text()) : unreachable();
    const given = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
    let content;
    if (picture) {
      const figure = JSON.parse(await response.text(), (_, value) => (typeof value === "string" ? validXml(value) : value));
      const { width, height } = figure.layout;
      const options = { format, width, height, scale: format === "png" ? 2 : 1, imageDataOnly: true };
      const image = await window.Plotly.toImage(figure, options);
      content = format === "png" ? Uint8Array.from(atob(image), (c) => c.charCodeAt(0)) : image;
    } else content = await counted(response, bar);
    const href = URL.createObjectURL(new Blob([content]));
    parsets.element("a", { href, download: given.replace(/json$/, format) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  // XML has no way to write most control characters, so each is shown as its sign.
  const validXml = (text) =>
    text.replace(/[\0-\b\v\f\x0e-\x1f]/g, (c) => String.fromCharCode(0x2400 + c.charCodeAt(0))).replace(/[\ufffe\uffff]/g, "\ufffd");

  // The clipboard API needs https, which many intranets lack.
  async function share(control) {
    await parsets.whenDrawn();
    const box = parsets.element("textarea", { value: location.href.split("#")[0], className: "visually-hidden" });
    document.body.append(box);
    box.select();
    const copied = document.execCommand("copy");
    box.remove();
    control.focus();
    parsets.act({ do: "share_link" });
    parsets.notify(copied ? "The link is copied." : "Copy the address bar.");
  }

  document.addEventListener("click", ({ target }) => {
    const control = target.closest("[data-upload], [data-read], [data-download], #share");
    if (control?.dataset.upload) choose(control, upload);
    else if (control?.dataset.read) choose(control, read);
    else if (control?.dataset.download) download(control.dataset.download);
    else if (control) share(control);
  });

  // A file dropped anywhere is added, where the browser would leave the page to show it.
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    const { files } = event.dataTransfer;
    if (!files.length) return;
    event.preventDefault();
    const zone = event.target.closest("[data-upload]") ?? document.querySelector(".drop-zone");
    const control = zone ?? document.querySelector("[data-drop]");
    if (control) upload(control, ...files);
  });
})();
