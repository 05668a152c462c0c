// Tells the server where a figure's slider stands, and how its 3-D scenes are turned.
export default function ({ data, setStateValue }) {
  const plot = document.querySelector(`.st-key-${data.key} .js-plotly-plot`);
  const layout = plot?.layout ?? {};
  const slider = layout.sliders?.[0];
  const turned = Object.keys(layout).filter((name) => /^scene\d*$/.test(name) && layout[name].camera);
  setStateValue("pose", {
    frame: slider?.steps[slider.active ?? 0]?.label ?? null,
    cameras: Object.fromEntries(turned.map((name) => [name, layout[name].camera])),
  });
}
