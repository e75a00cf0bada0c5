// Messages at the foot of the page.
(() => {
  const parsets = (window.parsets ??= {});

  parsets.element = (tag, properties, ...children) => {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  };
  const { element } = parsets;
  const notices = element("div", { id: "notices" });
  document.body.append(notices);

  parsets.clearNotices = () => notices.replaceChildren(...notices.querySelectorAll(".work"));

  // Stays until it is removed, whatever the user does meanwhile.
  parsets.showWork = (text, cancel) => {
    const bar = element("progress", { ariaLabel: text });
    const stop = element("button", { className: "button link", onclick: cancel }, "Cancel");
    const label = element("span", {}, text);
    const notice = element("div", { className: "notice news work", role: "status" }, label, bar, stop);
    notices.append(notice);
    // A screen reader would read the same words out again.
    const say = (words) => label.textContent === words || (label.textContent = words);
    return { bar, say, remove: () => notice.remove() };
  };

  // A problem stays until the next gesture. Good news leaves by itself.
  parsets.notify = (text, kind = "news") => {
    if ([...notices.children].some((notice) => notice.firstChild.textContent === text)) return;
    const close = element("button", { className: "button icon", ariaLabel: "Dismiss" }, "×");
    const role = kind === "problem" ? "alert" : "status";
    const notice = element("div", { className: `notice ${kind}`, role }, element("span", {}, text), close);
    close.onclick = () => notice.remove();
    notices.append(notice);
    if (kind === "news") setTimeout(() => notice.remove(), Math.max(5000, 80 * text.length));
  };
})();
