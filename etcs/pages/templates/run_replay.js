const slider = $("slider"), last = run.frames.length - 1;
const rows = [...document.querySelectorAll("#log tbody tr")];
const texts = rows.map(row => [...row.cells].slice(2).map(cell => cell.textContent).join(" ").toLowerCase());
const frameOf = element => +element.dataset.frame;
let listed = rows, lit = [], timer = null;

function showMarks() {
  const n = +slider.value, axis = $("axis").value;
  mark($("cursor"), run[axis][n]);
  mark($("end"), axis === "position" ? run.end[n] : null);
}

function showLog(follow) {
  const latest = listed.findLast(row => frameOf(row) <= slider.value);
  lit.forEach(row => row.classList.remove("now"));
  lit = latest ? listed.filter(row => frameOf(row) === frameOf(latest)) : [];
  lit.forEach(row => row.classList.add("now"));
  if (follow) $("log").scrollTop = latest ? lit[0].offsetTop - 140 : 0;
}

function go(n, follow = true) {
  slider.value = n;
  n = +slider.value;
  $("moment").value = `${run.time[n].toFixed(1)} s · ${Math.round(run.position[n]).toLocaleString("en")} m`;
  showDmi(run.frames[n]);
  showMarks();
  showLog(follow);
}

// A click goes to the nearest sample along the axis. Where the train has been more than once, the
// height of a click among the lines tells which visit is meant, and else the nearest in time does.
function frameUnder({target, clientX, clientY}) {
  const {left, bottom, width, height} = target.getBoundingClientRect(), {xaxis, yaxis} = $("plot").layout;
  const share = (value, [low, high]) => (value - low) / (high - low);
  const along = run[$("axis").value], heightCounts = target.dataset.subplot === "xy" ? 0.02 : 0;
  const off = along.map((value, n) => Math.abs(left + width * share(value, xaxis.range) - clientX)
    + heightCounts * Math.abs(bottom - height * share(run.speed[n], yaxis.range) - clientY)
    + 1e-6 * Math.abs(n - slider.value));
  return off.indexOf(Math.min(...off));
}

function play(on) {
  clearInterval(timer);
  timer = on ? setInterval(() => +slider.value < last ? go(+slider.value + 1) : play(false), 100) : null;
  $("play").textContent = on ? "Pause" : "Play";
  if (on && +slider.value === last) go(0);
}

function filterLog() {
  const wanted = new Set([...$("kinds").querySelectorAll(":checked")].map(each => each.value));
  const sought = $("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  $("kinds").disabled = sought.length > 0;
  rows.forEach((row, n) => row.hidden = !(sought.length ? sought.every(word => texts[n].includes(word)) : wanted.has(row.dataset.kind)));
  listed = rows.filter(row => !row.hidden);
  $("shown").value = `The log shows ${listed.length} of ${rows.length} entries.`;
  showLog(true);
}

slider.oninput = () => go(slider.value);
$("play").onclick = () => play(timer === null);
$("forth").onclick = () => {
  const row = listed.find(each => frameOf(each) > slider.value);
  go(row ? frameOf(row) : last);
};
$("back").onclick = () => {
  const row = listed.findLast(each => frameOf(each) < slider.value);
  go(row ? frameOf(row) : 0);
};
$("filters").oninput = filterLog;
NARROW.onchange = () => Plotly.relayout("plot", {"margin.t": topMargin()});
$("axis").onchange = () => plot($("axis").value);
addEventListener("click", ({target}) => {
  const moment = target.closest("[data-frame]");
  if (moment) go(frameOf(moment), moment.tagName !== "TR");
});

// Distance hides what happens at a stand, and folds a run that turns back.
const travelled = run.position.reduce((sum, x, n) => sum + Math.abs(x - (run.position[n - 1] ?? x)), 0);
const covered = Math.abs(run.position[last] - run.position[0]);
$("axis").value = covered < 10 || covered < 0.9 * travelled ? "time" : "position";
slider.value = document.querySelector(".banner.bad [data-frame]")?.dataset.frame ?? 0;
remember([...document.querySelectorAll("form input, form select")]);
plot($("axis").value).then(() => {
  $("plot").on("plotly_afterplot", showMarks);
  $("plot").on("plotly_relayout", fitBands);
  // The sample is chosen as the button goes down, since a double click resets the axes.
  let pressed = null;
  $("plot").addEventListener("pointerdown", event => pressed = event.target.matches(".nsewdrag") ? frameUnder(event) : null, true);
  $("plot").addEventListener("click", ({target}) => target.matches(".nsewdrag") && pressed !== null && go(pressed));
  filterLog();
  go(slider.value);
});
