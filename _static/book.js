// Opens the folded check that a link points to, and copies the links of results and figures.
(() => {
  "use strict";

  function openTarget() {
    const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
    const fold = target?.closest(".tag_audit")?.querySelector("details");
    if (fold) fold.open = true;
  }

  async function copy({ currentTarget: link }) {
    if (!navigator.clipboard) return; // Without HTTPS, the link is in the address bar instead.
    await navigator.clipboard.writeText(link.href);
    link.classList.add("copied");
    setTimeout(() => link.classList.remove("copied"), 1500);
  }

  window.addEventListener("hashchange", openTarget);
  document.addEventListener("DOMContentLoaded", () => {
    openTarget();
    document.querySelectorAll(".copy-link").forEach((link) => link.addEventListener("click", copy));
    // The theme's label would hide the summary from a screen reader.
    document.querySelectorAll(".tag_audit summary").forEach((s) => s.removeAttribute("aria-label"));
  });
})();
