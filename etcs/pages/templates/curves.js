const STYLES = {
  EBD: ["#1b2430", "solid"], SBD: ["#1b2430", "dash"], GUI: ["#1c6b3a", "dot"],
  EBI: ["#c01818", "solid"], SBI2: ["#d96b00", "solid"], SBI1: ["#d96b00", "dash"],
  W: ["#b89b00", "solid"], P: ["#1c6b3a", "solid"], I: ["#1f6fc4", "solid"],
};
const RUN_COLOURS = ["#1f6fc4", "#d96b00", "#1c6b3a", "#c01818", "#6b44b8",
                     "#7a5230", "#c2459a", "#566170", "#8a8a00", "#008c99"];

function trace(name, [x, y], color, dash, more = {}) {
  const unit = more.yaxis ? "‰" : "km/h";
  return {
    name, x, y, mode: "lines", line: {color, dash, width: more.thin ? 1 : 2},
    hovertemplate: "%{y:.1f} " + unit + " at %{x:,.0f} m", ...more,
  };
}

function oneRun({limits, ceilings}) {
  const lines = Object.entries(STYLES).filter(([name]) => name in limits).map(
    ([name, style]) => trace(name, limits[name], ...style, {legendgroup: name}));
  const roofs = Object.entries(ceilings).map(([name, line]) => {
    const group = name === "SBI" ? "SBI2" : name;
    const more = {legendgroup: group, showlegend: false, thin: true};
    return trace(name === "P" ? "MRSP" : name + " ceiling", line, ...STYLES[group], more);
  });
  return [...roofs, ...lines];
}

function severalRuns(limit) {
  return drawings.flatMap(({name, limits, ceilings}, n) => [
    trace("MRSP", ceilings.P, RUN_COLOURS[n], "dot", {legendgroup: "run " + n, showlegend: false, thin: true}),
    trace(name, limits[limit] || [[], []], RUN_COLOURS[n], "solid", {legendgroup: "run " + n}),
  ]);
}

function show(traces) {
  const first = drawings.reduce((a, b) => b.span[0] < a.span[0] ? b : a);
  const of = drawings.length > 1 ? " (" + first.name + ")" : "";
  const gradients = [
    trace("gradient", first.gradient_sent, "#9aa4b1", "solid", {yaxis: "y2", fill: "tozeroy", thin: true}),
    trace("lowest under the train" + of, first.gradient_felt, "#566170", "dash", {yaxis: "y2"}),
  ];
  const grid = {gridcolor: "#e8ebef", zerolinecolor: "#b7bfca"};
  const range = [Math.min(...drawings.map(d => d.span[0])), Math.max(...drawings.map(d => d.span[1]))];
  Plotly.react("plot", [...traces, ...gradients], {
    margin: {l: 64, r: 16, t: 28, b: 48},
    font: {family: "system-ui, sans-serif", size: 13, color: "#1b2430"},
    hovermode: "closest",
    hoverlabel: {namelength: -1},
    legend: {tracegroupgap: 2, ...innerWidth < 640 && {orientation: "h", y: -0.16, yanchor: "top"}},
    xaxis: {...grid, title: {text: "Location (m)"}, anchor: "y2", range, tickformat: ",d"},
    yaxis: {...grid, title: {text: "Speed (km/h)"}, domain: [0.24, 1], rangemode: "tozero"},
    yaxis2: {...grid, title: {text: "Gradient (‰)"}, domain: [0, 0.18]},
    shapes: first.marks.map(([, x]) => (
      {type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line: {color: "#566170", width: 1, dash: "dot"}})),
    annotations: first.marks.map(([text, x], n) => (
      {text, x, yref: "paper", y: 1, yanchor: "bottom", xanchor: n ? "left" : "right", showarrow: false})),
  }, {responsive: true, displaylogo: false, showSendToCloud: false, modeBarButtonsToRemove: ["sendChartToCloud"]});
}

const chooser = document.getElementById("limit");
if (chooser) {
  const names = new Set(drawings.flatMap(drawing => Object.keys(drawing.limits)));
  names.forEach(name => chooser.add(new Option(name, name, false, name === "P")));
  chooser.onchange = () => show(severalRuns(chooser.value));
}
show(chooser ? severalRuns(chooser.value) : oneRun(drawings[0]));
addEventListener("beforeprint", () => document.querySelectorAll("main > details").forEach(each => each.open = true));
