// A presenter's clicker sends these keys. Each presses one of a slide's buttons.
if (!window.clickerTurnsSlides) {
  window.clickerTurnsSlides = true;
  const buttons = { PageDown: "next", " ": "next", PageUp: "previous", Home: "first", End: "last", Escape: "end" };
  document.addEventListener("keydown", (event) => {
    const button = buttons[event.key] && document.querySelector(`.st-key-steps .st-key-${buttons[event.key]} button`);
    if (!button) return;
    event.preventDefault();
    event.stopPropagation();
    document.activeElement?.blur();
    button.click();
  }, true);
}
