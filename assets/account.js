// Signing out, and telling a session that has ended from a server that is silent.
(() => {
  const parsets = (window.parsets ??= {});
  const SIGNED_OUT = "You are no longer signed in. Reload the page.";
  let warned = false;

  // A sign-on proxy answers with a redirect, which reaches a script only as a failure.
  parsets.whyFailed = async (otherwise) => {
    const answer = await fetch("./", { method: "HEAD", redirect: "manual", cache: "no-store" }).catch(() => null);
    return answer?.type === "opaqueredirect" || [401, 403].includes(answer?.status) ? SIGNED_OUT : otherwise;
  };

  // A browser forgets a password only when it is given another that is accepted.
  function signOut(login) {
    const request = new XMLHttpRequest();
    request.open("POST", "auth/logout", true, ...(login === "password" ? ["signed-out", "signed-out"] : []));
    request.onloadend = () => {
      if (request.status === 200) location.assign(JSON.parse(request.responseText).next);
      else parsets.notify("Signing out failed. Close the browser to be sure.", "problem");
    };
    request.send();
  }

  document.addEventListener("click", ({ target }) => {
    const control = target.closest("[data-sign-out]");
    if (control) signOut(control.dataset.signOut);
  });

  addEventListener("parsets:drawn", () => {
    if (warned || isSecureContext || !document.querySelector("[data-sign-out=password]")) return;
    warned = true;
    parsets.notify("This connection isn't encrypted, so others on the network can read the password and the data. Ask for an https address.", "problem");
  });
})();
