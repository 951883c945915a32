const $ = id => document.getElementById(id);
const LINES = {
  ebi: ["EBI", "#c01818"], sbi: ["SBI", "#d96b00"], mrsp: ["MRSP", "#8792a1", "dot", "hv"],
  permitted: ["permitted", "#1c6b3a"], release_speed: ["release speed", "#6b44b8", "dash", "hv"],
};
// On a phone the legend takes several lines.
const NARROW = matchMedia("(max-width: 640px)"), topMargin = () => NARROW.matches ? 90 : 34;
const GREEN = "#bfe3c9", AMBER = "#fbdca4", RED = "#f3aaa6", BLUE = "#c5dbf5", GREY = "#dde1e7";
const FILLS = {
  Mode: {FS: GREEN, AD: "#9fdcd6", LS: "#e0ebb0", OS: AMBER, SR: "#f7c796", SM: "#dccff3", SH: "#c9b8ec",
         RV: "#f3c4e0", TR: RED, SF: RED, PT: "#fad6d4", UN: BLUE, SN: BLUE},
  Level: {L1: "#dccff3", L2: "#b3d0f2", NTC: "#efe3c4"},
  Brake: {EB: "#c01818", SB: "#d96b00"},
};

// Where nothing limits the speed, the MRSP is the highest that the standard has. That is left off the top.
const UNLIMITED = 600;
const highest = Math.max(10, ...run.speed, ...run.limits.ebi.filter((_, n) => run.limits.mrsp[n] < UNLIMITED));

// A band is cut to the part in view, so that its name stays there too.
function extents(name, along, [from, to] = [-Infinity, Infinity]) {
  const spans = run.bands[name].map(([, first, end]) => {
    const values = along.slice(first, end + 1), low = Math.min(...values), high = Math.max(...values);
    return high < from || low > to ? [low, high] : [Math.max(low, from), Math.min(high, to)];
  });
  return {base: spans.map(([low]) => low), x: spans.map(([low, high]) => high - low)};
}

function fitBands() {
  const {data, layout} = $("plot"), bars = data.flatMap((trace, n) => trace.type === "bar" ? [n] : []);
  const cut = bars.map(n => extents(data[n].name, run[$("axis").value], layout.xaxis.range));
  Plotly.restyle("plot", {base: cut.map(each => each.base), x: cut.map(each => each.x)}, bars);
}

function bandTrace(name, along) {
  const runs = run.bands[name];
  const fills = runs.map(([value]) => FILLS[name][value.split(":")[0]] || GREY);
  const grave = fills.map(fill => name === "Brake" || fill === RED);
  return {
    type: "bar", orientation: "h", yaxis: "y2", showlegend: false, name, width: 0.85,
    y: runs.map(() => name), ...extents(name, along),
    text: runs.map(([value]) => value), textposition: "inside", insidetextanchor: "middle", textangle: 0,
    customdata: runs.map(([value, first]) => `${value} from ${run.time[first].toFixed(1)} s`),
    hovertemplate: "%{customdata}",
    // The outline keeps a command or a trip in sight however short it is.
    marker: {color: fills, line: {color: fills.map((fill, n) => grave[n] ? fill : "#fff"), width: grave.map(is => is ? 2 : 0.5)}},
  };
}

function markTrace(name, marks, axis, more) {
  return {
    name, mode: "markers", x: marks.map(mark => mark[axis]), text: marks.map(mark => mark.text),
    hovertemplate: "%{text}", ...more,
  };
}

function plot(axis) {
  const along = run[axis], unit = axis === "time" ? "s" : "m";
  const line = (y, name, color, dash, shape, width = 1.3) => ({
    name, x: along, y, mode: "lines", line: {color, dash, shape, width},
    hovertemplate: "%{y:.1f} km/h at %{x:,.0f} " + unit,
  });
  const limits = Object.entries(LINES).filter(([key]) => run.limits[key].some(value => value !== null));
  const traces = [
    ...limits.map(([key, style]) => line(run.limits[key], ...style)),
    line(run.speed, "speed", "#1b2430", "solid", "linear", 2.4),
    ...Object.keys(run.bands).map(name => bandTrace(name, along)),
    markTrace("group", run.groups, axis, {
      y: run.groups.map(() => "Balises"), yaxis: "y2", showlegend: false,
      marker: {symbol: "triangle-up", size: 7, color: "#b89b00"}}),
    markTrace("failure", run.failures, axis, {
      y: run.failures.map(() => 0), cliponaxis: false, marker: {symbol: "x", size: 11, color: "#c01818"}}),
  ];
  const low = Math.min(...along), high = Math.max(...along), margin = Math.max((high - low) / 100, 0.5);
  const grid = {gridcolor: "#e8ebef", zeroline: false};
  return Plotly.react("plot", traces, {
    margin: {l: 64, r: 12, t: topMargin(), b: 46, autoexpand: false},
    font: {family: "system-ui, sans-serif", size: 12, color: "#1b2430"},
    hovermode: "closest", barmode: "overlay", uniformtext: {mode: "hide", minsize: 11},
    shapes: (axis === "position" ? run.passed_svls : []).map(x => ({
      type: "line", x0: x, x1: x, yref: "paper", y0: 0.31, y1: 1, line: {color: "#c01818", width: 1.5},
      label: {text: "SvL, passed", textposition: "middle", yanchor: "top", font: {color: "#c01818", size: 11}}})),
    legend: {orientation: "h", x: 0, y: 1, yanchor: "bottom"},
    xaxis: {...grid, anchor: "y2", range: [low - margin, high + margin], tickformat: ",~f",
            title: {text: axis === "time" ? "Time (s)" : "Position of the front end (m)"}},
    yaxis: {...grid, title: {text: "Speed (km/h)"}, domain: [0.31, 1], range: [0, 1.1 * highest]},
    yaxis2: {type: "category", categoryarray: ["Balises", "Brake", "Level", "Mode"], range: [-0.5, 3.5],
             domain: [0, 0.28], fixedrange: true, showgrid: false},
  }, {responsive: true, displaylogo: false, showSendToCloud: false,
      modeBarButtonsToRemove: ["sendChartToCloud", "select2d", "lasso2d"]});
}

// The markers lie over the plot, since redrawing it at each step of the slider would be slow.
function mark(element, value) {
  const {range: [low, high]} = $("plot").layout.xaxis, {l, r} = $("plot").layout.margin;
  element.hidden = value === null || value < low || value > high;
  element.style.left = `${l + (value - low) / (high - low) * ($("plot").clientWidth - l - r)}px`;
  element.style.top = `${$("plot").layout.margin.t}px`;
  element.classList.toggle("left", value < (low + high) / 2);
}
