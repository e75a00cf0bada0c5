// On a phone, the sidebar is a drawer, and a board's filters are a sheet. Like a menu's, their
// being open is no part of the view.
for (const name of ["drawer", "sheet"]) {
  const toggle = () => document.querySelector(`#${name}-toggle`);
  const isOpen = () => toggle()?.ariaExpanded === "true";

  const show = (open) => {
    toggle().ariaExpanded = String(open);
    (open ? document.querySelector(`#${name}-close`) : toggle()).focus();
  };

  document.addEventListener("click", ({ target }) => {
    if (target.closest(`#${name}-toggle`)) show(!isOpen());
    else if (target.closest(`#${name}-close, #${name}-shade`)) show(false);
  });

  // It looks before a list or a dialog closes, since the key is then meant for that.
  document.addEventListener("keydown", ({ key }) => {
    const isOnTop = !document.querySelector(".modal, .popup:not([hidden])") && !window.parsets.internals.dash.isAnyDropdownOpen();
    if (key === "Escape" && isOpen() && isOnTop) show(false);
  }, true);
}
