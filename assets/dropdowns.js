// A dropdown's value is set by the user, which is a gesture, or from an offer, which is none.
// The other end is dashboard/ui/dropdowns.py.
(() => {
  const parsets = (window.parsets ??= {});
  const dropdowns = new Map(); // for each: the offer it took, the value since, and its last gesture

  const dash = () => window.dash_clientside;
  const same = (a, b) => JSON.stringify(a ?? null) === JSON.stringify(b ?? null);
  const isOpen = (id) => document.getElementById(id)?.getAttribute("aria-expanded") === "true";
  const without = (all, some) => {
    const gone = new Set(some);
    return (all ?? []).filter((item) => !gone.has(item));
  };

  // The dropdown's search index uses each word as a key of a plain object. An unseen joiner keeps
  // a user's "__proto__" from being the one key that isn't.
  const replaced = (data, from, to) => JSON.parse(JSON.stringify(data).replace(from, to));
  const guarded = (data) => replaced(data, /(__proto_)(?=_)/gi, "$1\u2060");
  const unguarded = (data) => replaced(data, /(__proto_)\u2060/gi, "$1");

  function offered(given, value) {
    const offer = guarded(given);
    const id = dash().callback_context.inputs_list[0].id.replace(/-offer$/, "");
    const old = dropdowns.get(id);
    // Without a value, it has just been mounted.
    const ahead = old && value !== undefined && (old.gesture > offer.applied || !same(old.value, value));
    if (ahead) return [dash().no_update, dash().no_update];
    dropdowns.set(id, { offer, value: offer.value, gesture: 0 });
    // New options take the focus from one that the keyboard has reached, even if they are the same.
    const isUnchanged = old && value !== undefined && same(old.offer.options, offer.options);
    return [isUnchanged && isOpen(id) ? dash().no_update : offer.options, offer.value];
  }

  function chosen(value) {
    const { id } = dash().callback_context.inputs_list[0];
    const dropdown = dropdowns.get(id);
    if (!dropdown || value === undefined || same(dropdown.value, value)) return dash().no_update;
    // The whole value may be stale, but what was ticked is not.
    const several = Array.isArray(dropdown.offer.value);
    const change = several ? { ticked: without(value, dropdown.value), unticked: without(dropdown.value, value) } : { value };
    const batch = parsets.queue(unguarded({ do: id, ...dropdown.offer.fixed, ...change }));
    Object.assign(dropdown, { value, gesture: parsets.unanswered() });
    return batch;
  }

  // What is chosen may have a short name.
  document.addEventListener("pointerover", ({ target }) => {
    const control = target.closest?.(".choice-button");
    const dropdown = dropdowns.get(control?.id);
    const chosen = dropdown?.offer.options?.filter(({ value }) => [dropdown.value].flat().includes(value));
    if (chosen) control.title = chosen.map(({ title, label }) => title ?? label).join("\n");
  });

  parsets.resetDropdowns = () => {
    for (const [id, dropdown] of dropdowns) {
      if (!dropdown.gesture) continue;
      Object.assign(dropdown, { value: dropdown.offer.value, gesture: 0 });
      if (document.getElementById(id)) dash().set_props(id, { value: dropdown.value });
    }
  };

  Object.assign(((window.dash_clientside ??= {}).parsets ??= {}), { offered, chosen });
})();
