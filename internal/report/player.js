// Plays a run back. playback.go describes the data.
const film = JSON.parse(document.getElementById("film").textContent);
const { frames, colors } = film;
const [canvas, button, slider, pace, close, readout] =
  ["stage", "play", "seek", "pace", "close", "readout"].map((id) => document.getElementById(id));
const pen = canvas.getContext("2d");
const [start, end] = [frames[0].t, frames.at(-1).t];
const closeView = 8; // metres from top to bottom, while following the robot
const lookAhead = 1; // seconds of a mover's velocity that are drawn

/** Splits a flat list into rows. @type {(list: number[] | undefined, size: number) => number[][]} */
const rows = (list = [], size = 2) => Array.from({ length: list.length / size }, (_, i) => list.slice(i * size, (i + 1) * size));
const obstacles = rows(film.obstacles, 4);
const hits = rows(film.hits, 4);
const track = frames.map((frame) => frame.room ?? frame.robot ?? frame.waypoint);

/** The box about the run, and about what lies near it. */
const whole = (() => {
  const box = (points) => [0, 1].map((axis) => points.reduce(([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])], [Infinity, -Infinity]));
  const run = track.concat(frames.flatMap((frame) => rows(frame.target)));
  const [xs, ys] = box(run);
  const near = ([x, y]) => x !== null && Math.max(xs[0] - x, x - xs[1], ys[0] - y, y - ys[1]) < closeView / 2;
  const [[left, right], [bottom, top]] = box(run.concat(obstacles.concat(hits, film.fixed?.flatMap((shape) => rows(shape.points)) ?? []).filter(near)));
  return { x: (left + right) / 2, y: (bottom + top) / 2, width: right - left + 1.5, height: top - bottom + 1.5 };
})();

let now = start;
let playing = false;
let scale = 1; // pixels a metre

/** Draws lines through points, breaking at null. @type {(points: number[][], color: string, width: number, fill?: number, dash?: number) => void} */
function line(points, color, width, fill = 0, dash = 0) {
  pen.beginPath();
  let down = false;
  for (const [x, y] of [...points, [null]]) {
    if (x !== null) pen[down ? "lineTo" : "moveTo"](x, y);
    else if (down && fill) pen.closePath();
    down = x !== null;
  }
  paint(color, width, fill, dash);
}

/** @type {(center: number[], radius: number, color: string, fill: number) => void} */
function disc([x, y], radius, color, fill) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  paint(color, 1, fill, 0);
}

/** @type {(color: string, width: number, fill: number, dash: number) => void} */
function paint(color, width, fill, dash) {
  pen.fillStyle = pen.strokeStyle = color;
  pen.lineWidth = width / scale;
  pen.setLineDash(dash ? [dash / scale] : []);
  pen.globalAlpha = fill;
  pen.fill();
  pen.globalAlpha = 1;
  pen.stroke();
}

/** Sizes the canvas, and makes its units metres about a center. @type {(center: number[]) => void} */
function aim([x, y]) {
  const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
  [canvas.width, canvas.height] = [width * density, height * density];
  scale = close.checked ? height / closeView : Math.min(width / whole.width, height / whole.height);
  if (!close.checked) ({ x, y } = whole);
  const spacing = 10 ** Math.ceil(Math.log10(20 / scale));
  pen.setTransform(density * scale, 0, 0, -density * scale, density * (width / 2 - x * scale), density * (height / 2 + y * scale));
  const [halfWidth, halfHeight] = [width / scale / 2, height / scale / 2];
  const first = (from) => Math.ceil(from / spacing) * spacing;
  for (let i = 0; i * spacing < 2 * Math.max(halfWidth, halfHeight); i++) {
    const [across, up] = [first(x - halfWidth) + i * spacing, first(y - halfHeight) + i * spacing];
    line([[across, y - halfHeight], [across, y + halfHeight], [null], [x - halfWidth, up], [x + halfWidth, up]], "#eceef2", 1);
  }
  pen.save();
  pen.setTransform(density, 0, 0, density, 0, 0);
  [pen.font, pen.fillStyle] = ["12px sans-serif", "#525c6b"];
  pen.fillText(`grid: ${spacing} m`, 6, height - 6);
  pen.restore();
  pen.lineJoin = pen.lineCap = "round";
}

/** Turns the fixed frame as it has drifted, so that the room stands still. @type {(frame: {room: number[], robot?: number[], waypoint: number[]}) => void} */
function steady({ room, robot, waypoint }) {
  const [x, y] = robot ?? waypoint;
  pen.translate(room[0], room[1]);
  pen.rotate(room[2]);
  pen.translate(-x, -y);
}

/** @type {(pose: number[]) => void} */
function drawRobot([x, y, yaw]) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(yaw);
  const outline = rows(film.outline);
  const nose = outline.length ? Math.max(...outline.map(([ahead]) => ahead)) : 9 / scale;
  if (outline.length) line(outline, colors.robot, 1.5, 0.35);
  else disc([0, 0], nose, colors.robot, 0.35);
  line([[0, 0], [nose, 0]], colors.robot, 2);
  pen.restore();
}

/** @type {(sightings: number[][], index: number, color: string, pixels: number) => void} */
function drawSightings(sightings, index, color, pixels) {
  const size = pixels / scale;
  pen.fillStyle = color;
  for (const [x, y, first, last] of sightings) {
    if (first <= index && index <= last) pen.fillRect(x - size / 2, y - size / 2, size, size);
  }
}

function draw() {
  const index = Math.max(0, frames.findLastIndex((frame) => frame.t <= now));
  const frame = frames[index];
  aim(track[index]);
  line(track.slice(0, index + 1), frame.robot ? colors.robot : colors.waypoint, 1.5);
  if (frame.room) steady(frame);
  for (const shape of film.fixed ?? []) line(rows(shape.points), shape.color, shape.width, shape.fill, shape.dash);
  line(frames.slice(0, index + 1).map((each) => each.target ?? [null]), colors.people, 1, 0, 4);
  drawSightings(hits, index, colors.scans, 4);
  drawSightings(obstacles, index, colors.obstacles, 2.5);
  const body = Math.max(film.bodyRadius, 5 / scale);
  for (const person of rows(frame.people)) disc(person, body, colors.people, 0.8);
  for (const person of rows(frame.tracked)) disc(person, 0.3, colors.tracked, 0.15);
  for (const person of rows(frame.followed)) disc(person, 0.3, colors.followed, 0.3);
  if (frame.hazard) line(rows(frame.hazard, 2), colors.guard, 3);
  for (const [x, y, vx, vy, radius] of rows(frame.movers, 5)) {
    disc([x, y], radius, colors.movers, 0.15);
    line([[x, y], [x + vx * lookAhead, y + vy * lookAhead]], colors.movers, 1.5);
  }
  if (frame.target) disc(frame.target, body, colors.target, 0.85);
  if (frame.robot) drawRobot(frame.robot);
  line(rows(frame.plan), colors.plan, 2.5);
  disc(frame.waypoint, 2.5 / scale, colors.waypoint, 1);

  const [x, y, turn] = frame.command ?? [];
  const command = frame.command ? ` · cmd_vel ${x.toFixed(2)}${y ? `, ${y.toFixed(2)}` : ""} m/s, ${turn.toFixed(2)} rad/s` : "";
  readout.textContent = `${frame.t.toFixed(1)} s · ${frame.state}${command}${frame.guard ? ` · the guard ${frame.guard}` : ''}`;
  slider.value = now;
  for (const cursor of document.querySelectorAll(".cursor")) {
    cursor.setAttribute("transform", `translate(${frame.t * cursor.dataset.pace})`);
    cursor.setAttribute("visibility", "visible");
  }
}

/** @type {(on: boolean) => void} */
function play(on) {
  if (on && now >= end) now = start;
  playing = on;
  button.textContent = on ? "Pause" : "Play";
}

let before = 0;
/** @type {(milliseconds: number) => void} */
function animate(milliseconds) {
  if (playing) {
    // A tab that was hidden goes on from where it was.
    now = Math.min(now + (pace.value * Math.min(milliseconds - before, 200)) / 1000, end);
    if (now >= end) play(false);
    draw();
  }
  before = milliseconds;
  requestAnimationFrame(animate);
}

/** Goes to the time in an address that ends in #t=12.5. */
function seekAddress() {
  now = Math.max(start, Math.min(Number(/^#t=([\d.]+)$/.exec(location.hash)?.[1]) || start, end));
  draw();
}

document.getElementById("player").hidden = false;
Object.assign(slider, { min: start, max: end });
canvas.style.height = `${Math.max(300, Math.min((canvas.clientWidth * whole.height) / whole.width, 520))}px`;
close.checked = Math.max(whole.width / 2, whole.height) > 3 * closeView;
button.onclick = () => play(!playing);
slider.oninput = () => {
  now = slider.valueAsNumber;
  draw();
};
close.onchange = window.onresize = draw;
window.onhashchange = seekAddress;
seekAddress();
requestAnimationFrame(animate);
