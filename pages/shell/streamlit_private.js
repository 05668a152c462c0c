// A popover's body lies at the end of the document, so Tab would cross the whole page to reach it.
if (!window.tabEntersPopovers) {
  window.tabEntersPopovers = true;
  document.addEventListener("keydown", (event) => {
    const opener = '[data-testid="stPopoverButton"][aria-expanded="true"]';
    if (event.key !== "Tab" || event.shiftKey || !event.target.matches?.(opener)) return;
    const body = document.querySelector('[data-testid="stPopoverBody"]');
    const stops = body?.querySelectorAll("input, textarea, button, a[href]") ?? [];
    const first = [...stops].find((each) => each.tabIndex !== -1 && !each.disabled && each.offsetParent);
    if (!first) return;
    event.preventDefault();
    first.focus();
  }, true);
}
