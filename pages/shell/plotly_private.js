// Streamlit hears of selections only, which a 3-D plot never makes. This turns a click on one of
// its marks into a selection, and turns all of a figure's brains together.
if (!window.brainsTurnTogether) {
  window.brainsTurnTogether = true;
  let pressed = null;
  const solid = (event) => {
    const plot = event.target.closest?.(".js-plotly-plot");
    return plot?._fullLayout?.scene ? plot : null;
  };
  const hover = (event) => { window.hoveredOnBrain = event.points[0]; };
  const unhover = () => { window.hoveredOnBrain = null; };
  const follow = (plot, change) => {
    const [name, camera] = Object.entries(change).find(([key]) => key.endsWith(".camera")) ?? [];
    for (const other of camera ? plot._fullLayout._subplots.gl3d : []) {
      if (name === `${other}.camera`) continue;
      const scene = plot._fullLayout[other]._scene;
      scene.setViewport({ camera, aspectratio: scene.glplot.getAspectratio() });
      if (plot.layout[other]) plot.layout[other].camera = camera;
    }
  };
  document.addEventListener("pointerover", (event) => {
    const plot = solid(event);
    if (!plot || plot._ev.listeners("plotly_hover").includes(hover)) return;
    plot.on("plotly_hover", hover);
    plot.on("plotly_unhover", unhover);
    plot.on("plotly_relayouting", (change) => follow(plot, change));
    plot.on("plotly_relayout", (change) => follow(plot, change));
  }, true);
  document.addEventListener("pointerdown", (event) => {
    pressed = { x: event.clientX, y: event.clientY, point: window.hoveredOnBrain };
  }, true);
  document.addEventListener("pointerup", (event) => {
    const plot = solid(event);
    if (!plot || !pressed?.point) return;
    if (Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) > 4) return;
    plot.emit("plotly_selected", { points: [pressed.point] });
  }, true);
}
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
