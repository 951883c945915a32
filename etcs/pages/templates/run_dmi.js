const WHITE = "#fff", LIGHT = "#c3c3c3", DARK = "#555", YELLOW = "#dfdf00", ORANGE = "#ea9100", ALARM = "#d8142c";

function node(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}
const label = (x, y, text, more = {}) => node("text", {x, y, "text-anchor": "middle", "dominant-baseline": "central", ...more}, text);
const box = (x, y, width, height, fill) => node("rect", {x, y, width, height: Math.max(height, 0), fill});
const stroke = (d, colour, width) => node("path", {d, stroke: colour, "stroke-width": width, fill: "none"});

const fastest = Math.max(...run.frames.map(([dial]) => dial ? Math.max(dial[0], dial[1], dial[2]) : 0));
const [SCALE, NUMBERED] = [[140, 20], [180, 20], [250, 50], [400, 50]].find(([top]) => top > fastest) || [600, 100];
const angle = speed => Math.min(speed, SCALE) / SCALE * 288 - 144;

function polar(speed, radius) {
  const turn = angle(speed) * Math.PI / 180;
  return [radius * Math.sin(turn), -radius * Math.cos(turn)];
}

function arc(from, to, colour, radius = 128, width = 9) {
  const large = +(angle(to) - angle(from) > 180);
  return stroke(to > from ? `M${polar(from, radius)}A${radius} ${radius} 0 ${large} 1 ${polar(to, radius)}` : "", colour, width);
}

function* drawDial([speed, permitted, sbi, target, release, , monitoring, status]) {
  for (let at = 0; at <= SCALE; at += SCALE > 400 ? 20 : 10) {
    const numbered = at % NUMBERED === 0;
    yield stroke(`M${polar(at, 118)}L${polar(at, numbered ? 99 : 107)}`, WHITE, 1.2);
    if (numbered) yield label(...polar(at, 84), at, {fill: WHITE, "font-size": 14});
  }
  const alarm = {intervention: ALARM, warning: ORANGE, overspeed: ORANGE}[status];
  const braking = monitoring && monitoring !== "CSM";
  if (permitted !== null) {
    const colour = braking ? YELLOW : target === null ? DARK : WHITE;
    yield* [arc(0, permitted, DARK), arc(target ?? permitted, permitted, colour)];
    if (alarm && sbi !== null) yield arc(permitted, sbi, alarm, 123, 19);
    yield stroke(`M${polar(permitted, 132.5)}L${polar(permitted, 113)}`, colour === DARK ? LIGHT : colour, 5);
  }
  if (release !== null) yield* [arc(0, release, "#969696", 130, 5), label(0, 112, `release ${Math.floor(release)}`)];
  const fill = alarm || (braking && speed > (target ?? 0) ? YELLOW : LIGHT);
  yield node("path", {d: "M-4 0V-78L-1.5 -86V-104h3V-86L4 -78V0z", fill, transform: `rotate(${angle(speed)})`});
  yield node("circle", {r: 24, fill});
  yield label(0, 0, Math.round(speed), {fill: fill === ALARM ? WHITE : "#000", "font-size": 20, "font-weight": 600});
  yield label(0, 40, "km/h");
  if (monitoring) yield label(0, 130, `${monitoring}, ${status}`);
}

function* drawTarget([, , , target, , distance]) {
  if (distance === null) return;
  const y = metres => 250 - 185 * Math.sqrt(Math.min(metres, 1000) / 1000);
  for (let at = 0; at <= 1000; at += 100) yield stroke(`M${at % 500 ? 14 : 8} ${y(at)}H24`, LIGHT, 1);
  yield* [box(28, y(distance), 10, 250 - y(distance), LIGHT), label(28, 48, `${distance} m`, {"font-size": 14})];
  if (target !== null) yield label(28, 266, `to ${Math.round(target)}`);
}

// Each doubling of the distance takes about the same height.
const height = metres => 280 - 268 * Math.log2(1 + Math.min(Math.max(metres, 0), run.range) / 150) / Math.log2(1 + run.range / 150);

function* drawPlanning([front, pooled, speeds, length, endSpeed, indication, conditions]) {
  const end = length ?? Infinity, top = Math.max(1, ...speeds.map(([, speed]) => speed));
  for (const [n, [at, speed]] of speeds.entries()) {
    const to = height(speeds[n + 1]?.[0] ?? end);
    yield box(122, to, 93 * speed / top, height(at) - to, "#29507f");
  }
  for (const at of [0, 250, 500, 1000, 2000, 4000, 8000]) {
    yield* [stroke(`M36 ${height(at)}H215`, "#3a475a", 1), label(32, height(at), at, {"text-anchor": "end", "font-size": 11})];
  }
  const gradients = run.pool[pooled].map(([at, value]) => [at === null ? 0 : at - front, value]);
  for (const [n, [at, value]] of gradients.entries()) {
    const from = height(at), to = height(gradients[n + 1]?.[0] ?? end);
    yield box(98, to, 21, from - to - 0.7, value < 0 ? DARK : LIGHT);
    if (from - to > 12) yield label(108.5, (from + to) / 2, value, {fill: value < 0 ? WHITE : "#000", "font-size": 10});
  }
  const changes = speeds.slice(1).filter(([at]) => at < end).map(([at, speed], n) => [at, speed, speed > speeds[n][1]]);
  let free = Infinity;
  for (const [at, speed, rises] of end <= run.range ? [...changes, [end, endSpeed, false]] : changes) {
    free = Math.min(free - 12, height(at) - 6);
    yield label(126, free, `${rises ? "▲" : "▼"} ${Math.round(speed)}`, {"text-anchor": "start", fill: WHITE});
  }
  if (indication !== null && indication <= run.range) yield stroke(`M122 ${height(indication)}H215`, YELLOW, 2);
  for (const [at, kind] of conditions) {
    const symbol = label(38, height(at) - 6, kind.split(" ").slice(-2).join(" ").slice(-11), {"text-anchor": "start", fill: ORANGE, "font-size": 9});
    symbol.append(node("title", {}, `${kind} in ${at} m`));
    yield symbol;
  }
}

const words = (tag, textContent, className = "") => Object.assign(document.createElement(tag), {textContent, className});

function showDmi([dial, pooled, planning]) {
  const panel = run.pool[pooled];
  $("dial").replaceChildren(...dial ? drawDial(dial) : [label(85, 0, panel.mode ? "No speed is shown" : "The display is dark")]);
  $("target").replaceChildren(...dial ? drawTarget(dial) : []);
  $("planning").replaceChildren(...planning ? drawPlanning(planning) : []);
  $("symbols").replaceChildren(
    ...[panel.mode, panel.level].filter(Boolean).map(text => words("span", text, "tag big")),
    ...panel.symbols.map(([text, tone]) => words("span", text, `tag ${tone}`)));
  for (const part of ["requests", "messages"]) $(part).replaceChildren(...panel[part].map(text => words("div", text)));
}
