// On a phone, the sidebar is a drawer. Like a menu's, its being open is no part of the view.
(() => {
  const toggle = () => document.querySelector("#drawer-toggle");
  const isOpen = () => toggle()?.ariaExpanded === "true";

  function show(open) {
    toggle().ariaExpanded = String(open);
    (open ? document.querySelector("#drawer-close") : toggle()).focus();
  }

  document.addEventListener("click", ({ target }) => {
    if (target.closest("#drawer-toggle")) show(!isOpen());
    else if (target.closest("#drawer-close, #drawer-shade")) show(false);
  });

  // It looks before a list or a dialog closes, since the key is then meant for that.
  document.addEventListener("keydown", ({ key }) => {
    const isOnTop = !document.querySelector(".modal, .dash-dropdown-content");
    if (key === "Escape" && isOpen() && isOnTop) show(false);
  }, true);
})();
