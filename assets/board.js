// On a board, a click on a ribbon or a bar filters. A finger can't hover, so a tap first shows
// what the mouse would have, with a button that filters.
(() => {
  const parsets = (window.parsets ??= {});
  let isTouch = false;

  const closeCard = () => document.getElementById("tapped")?.remove();

  function showCard(gesture, titles, lines) {
    const { element } = parsets;
    const keep = element("button", { className: "button main", onclick: () => (closeCard(), parsets.act(gesture)) }, "Keep only these");
    const close = element("button", { className: "button", onclick: closeCard }, "Close");
    const texts = [...titles.map((title) => element("strong", {}, title)), ...lines.map((line) => element("span", {}, line))];
    const buttons = element("div", { className: "line" }, keep, close);
    closeCard();
    document.body.append(element("div", { id: "tapped", className: "stack", role: "status" }, ...texts, buttons));
  }

  parsets.filterByTile = (tile, path, titles, lines) => {
    const gesture = { do: "filter_by_tile", tile: Number(tile.dataset.tile), path };
    if (isTouch) showCard(gesture, titles, lines);
    else parsets.act(gesture);
  };

  // A tooltip is in Plotly's markup, with its title in bold.
  function plainLines(markup) {
    const text = (part) => new DOMParser().parseFromString(part, "text/html").body.textContent;
    const [title, rest] = markup.split("</b>");
    return [[text(title.replaceAll("<br>", " "))], rest.split("<br>").map(text)];
  }

  function tileClicked() {
    for (const { prop_id: key, value } of window.dash_clientside.callback_context.triggered) {
      const bar = value?.points.find((point) => point.customdata?.token);
      if (!bar) continue;
      const id = JSON.parse(key.slice(0, key.lastIndexOf(".")))["tile-chart"];
      const { dimension, token } = bar.customdata;
      parsets.filterByTile(document.querySelector(`[data-tile="${id}"]`), { [dimension]: token }, ...plainLines(bar.hovertext));
    }
  }

  Object.assign(((window.dash_clientside ??= {}).parsets ??= {}), { tileClicked });

  document.addEventListener("pointerdown", ({ pointerType, target }) => {
    isTouch = pointerType === "touch";
    document.body.dataset.touch = isTouch;
    if (!target.closest("#tapped")) closeCard();
  }, true);
  addEventListener("popstate", closeCard);

  // Back returns to the tile that was explored. The board is built anew, so the browser can't.
  let explored = null;
  document.addEventListener("click", ({ target }) => {
    const tile = target.closest(".explore")?.closest("[data-tile]");
    if (tile) explored = { address: location.href, tile: tile.dataset.tile };
  }, true);
  addEventListener("popstate", () => {
    if (explored?.address !== location.href) return;
    const { tile } = explored;
    const reveal = () => document.querySelector(`[data-tile="${tile}"]`)?.scrollIntoView({ block: "center" });
    addEventListener("parsets:drawn", reveal, { once: true });
  });

  document.addEventListener("click", async ({ target }) => {
    if (!target.closest("#print")) return;
    await new Promise((done) => addEventListener("parsets:drawn", done, { once: true }));
    print();
  });
})();
