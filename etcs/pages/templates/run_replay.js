const slider = $("slider"), last = run.frames.length - 1;
const rows = [...document.querySelectorAll("#log tbody tr")];
const frameOf = element => +element.dataset.frame;
let listed = rows, lit = [], timer = null;

function showMarks() {
  const n = +slider.value, axis = $("axis").value, toEnd = run.to_end[n];
  mark($("cursor"), run[axis][n]);
  mark($("end"), axis === "position" && toEnd !== null ? run.position[n] + toEnd : null);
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

function goToTime(time) {
  const n = run.time.findIndex(each => each >= time - 0.005);
  go(n < 0 ? last : n);
}

function play(on) {
  clearInterval(timer);
  timer = on ? setInterval(() => +slider.value < last ? go(+slider.value + 1) : play(false), 100) : null;
  $("play").textContent = on ? "Pause" : "Play";
  if (on && +slider.value === last) go(0);
}

function filterLog() {
  const wanted = new Set([...$("kinds").querySelectorAll(":checked")].map(each => each.value));
  rows.forEach(row => row.hidden = !wanted.has(row.dataset.kind));
  listed = rows.filter(row => !row.hidden);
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
$("kinds").oninput = filterLog;
$("axis").onchange = () => plot($("axis").value);
addEventListener("click", ({target}) => {
  const moment = target.closest("[data-frame]");
  if (moment) go(frameOf(moment), moment.tagName !== "TR");
});

// Distance hides what happens at a stand, and folds a run that turns back.
const travelled = run.position.reduce((sum, x, n) => sum + Math.abs(x - (run.position[n - 1] ?? x)), 0);
const covered = Math.abs(run.position[last] - run.position[0]);
$("axis").value = covered < 10 || covered < 0.9 * travelled ? "time" : "position";
plot($("axis").value).then(() => {
  $("plot").on("plotly_afterplot", showMarks);
  $("plot").on("plotly_relayout", fitBands);
  $("plot").on("plotly_click", ({points}) => goToTime(points[0].customdata));
  filterLog();
  go(document.querySelector(".banner [data-frame]")?.dataset.frame ?? 0);
});
