// Files that leave the browser, and the link that Share copies.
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
    const control = target.closest("[data-upload], [data-read], #share");
    if (control?.dataset.upload) choose(control, upload);
    else if (control?.dataset.read) choose(control, read);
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
