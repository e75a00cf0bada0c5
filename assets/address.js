// Keeps the view's link in the address bar, so that Back and Forward step through views.
(() => {
  const parsets = (window.parsets ??= {});
  const linkShown = () => new URLSearchParams(location.search).get("v") ?? "";
  const travels = (each) => each?.gesture.do === "open_link";

  // How each dataset was left is kept in the history's entry, where it outlives a reload.
  parsets.opening = () => ({ opening: linkShown(), left: history.state?.left ?? {} });

  parsets.showAddress = ({ address }, { left }, answered, waiting) => {
    parsets.address = address;
    // The browser has moved on already, and writing here would wipe out what lies ahead.
    if (waiting.some(travels)) return;
    const isStep = answered.length && !travels(answered.at(-1)) && address !== linkShown();
    history[isStep ? "pushState" : "replaceState"]({ left }, "", `?v=${address}`);
  };

  addEventListener("popstate", () => parsets.act({ do: "open_link", link: linkShown() }));
})();
