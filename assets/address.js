// Keeps the view's link in the address bar, so that Back and Forward step through views.
(() => {
  const parsets = (window.parsets ??= {});
  const linkShown = () => new URLSearchParams(location.search).get("v") ?? "";
  const travels = (entry) => entry?.gesture.do === "open_link";

  // Each entry of the history keeps the undo steps that led to it, so Undo outlives a reload.
  const keptUndoHistory = () => history.state?.undoHistory ?? { left: history.state?.left ?? {} };
  parsets.opening = () => ({ opening: linkShown() + (location.hash || keptWhileSigningIn()), history: keptUndoHistory() });

  // See dashboard/server/pages.py. A browser may refuse a framed page its storage.
  function keptWhileSigningIn() {
    try {
      return sessionStorage.getItem(`?v=${linkShown()}`) ?? "";
    } catch {
      return "";
    }
  }

  parsets.showAddress = ({ address, link, place, title }, undoHistory, answered, waiting) => {
    parsets.address = address;
    document.body.dataset.place = place;
    // The browser has moved on already, and writing here would wipe out what lies ahead.
    if (waiting.some(travels)) return;
    const isStep = answered.length && !travels(answered.at(-1)) && address !== linkShown();
    // A bookmark must outlive a short link that nobody has shared.
    const whole = address.startsWith("s.") ? `#${link}` : "";
    history[isStep ? "pushState" : "replaceState"]({ undoHistory }, "", address ? `?v=${address}${whole}` : location.pathname);
    // After the address, or the browser's history would give the last entry this title.
    document.title = `${title} · Parsets`;
  };

  addEventListener("popstate", () => parsets.act({ do: "open_link", link: linkShown() + location.hash, history: keptUndoHistory() }));
})();
