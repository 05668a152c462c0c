// A film's slider moves in the browser alone. Once it is let go, this reports its row as a click.
if (!window.slidersSelect) {
  window.slidersSelect = true;
  let held = null;
  document.addEventListener("pointerdown", (event) => {
    held = event.target.closest?.(".slider-container")?.closest(".js-plotly-plot");
  }, true);
  document.addEventListener("pointerup", () => {
    const plot = held;
    held = null;
    if (!plot) return;
    setTimeout(() => {
      const slider = plot._fullLayout?.sliders?.[0];
      const row = /^row (\d+)$/.exec(slider?.steps[slider.active]?.value ?? "");
      if (!row) return;
      const point = { customdata: [+row[1]], data: {}, curveNumber: 0, pointIndex: +row[1] };
      plot.emit("plotly_selected", { points: [point] });
    }, 150);
  }, true);
}
