// Draws the search tree. Each leaf or folded node has one slot across, and a subtree that is narrower
// than a few pixels is one stroke. So drawing takes time by the canvas's width, not by the nodes.
const element = (id) => document.getElementById(id);
const nodes = JSON.parse(element("nodes").textContent);
const count = nodes.id.length;
const canvas = element("tree");
const pen = canvas.getContext("2d");
const MARGIN = { left: 78, right: 14, top: 14, bottom: 14 };
const LEAST_WIDTH = 3;
const KINDS = {
  b: ["branched", "#222222"],
  c: ["closed", "#0072b2"],
  u: ["unfinished", "#d55e00"],
  folded: ["folded", "#e69f00"],
};

const children = Array.from({ length: count }, () => []);
const roots = new Map();
nodes.parent.forEach((parent, node) => {
  if (!roots.has(nodes.search[node])) roots.set(nodes.search[node], { tops: [], size: 0 });
  const search = roots.get(nodes.search[node]);
  (parent < 0 ? search.tops : children[parent]).push(node);
  search.size += 1;
});

// By node: its first slot and the one after its last, the least and most height below it, and its size.
const [first, last, low, high, size] = [0, 0, 0, 0, 0].map(() => new Float64Array(count));
const isFolded = new Uint8Array(count);
let tops = [];
let slots = 1;
let heights = [0, 1];
let view = [0, 1];
let selected = -1;
let drawn = [];

/** It grows downwards. A bound beyond the best tree is shown as that. */
function heightOf(node) {
  if (element("height").value === "depth") return nodes.depth[node];
  const sign = nodes.maximises ? -1 : 1;
  const known = [nodes.bound[node], nodes.best[node]].filter((value) => value !== null);
  if (known.length > 0) return Math.min(...known.map((value) => sign * value));
  return nodes.parent[node] < 0 ? 0 : heightOf(nodes.parent[node]);
}

/** Parents first, without recursion: a search can be deeper than the stack. */
function inOrder(skipsFolded) {
  const [order, open] = [[], [...tops].reverse()];
  while (open.length > 0) {
    const node = open.pop();
    order.push(node);
    if (skipsFolded && isFolded[node]) continue;
    for (let i = children[node].length; i-- > 0; ) open.push(children[node][i]);
  }
  return order;
}

function layOut() {
  const order = inOrder(true);
  slots = 0;
  for (const node of order) {
    first[node] = slots;
    if (isFolded[node] || children[node].length === 0) slots += 1;
    last[node] = slots;
    low[node] = high[node] = heightOf(node);
  }
  for (const node of order.reverse()) {
    const parent = nodes.parent[node];
    if (parent < 0) continue;
    last[parent] = Math.max(last[parent], last[node]);
    low[parent] = Math.min(low[parent], low[node]);
    high[parent] = Math.max(high[parent], high[node]);
  }
}

const plotWidth = () => canvas.clientWidth - MARGIN.left - MARGIN.right;
const across = (slot) => MARGIN.left + ((slot - view[0]) / (view[1] - view[0])) * plotWidth();
const middle = (node) => (first[node] + last[node]) / 2;
const isInView = (node) => middle(node) >= view[0] && middle(node) <= view[1];
const down = (height) =>
  MARGIN.top + ((height - heights[0]) / (heights[1] - heights[0])) * (canvas.clientHeight - MARGIN.top - MARGIN.bottom);

function drawScale() {
  const isDepth = element("height").value === "depth";
  const rough = (heights[1] - heights[0]) / 8;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(isDepth ? 1 : 0, [1, 2, 5, 10].map((own) => own * power).find((own) => own >= rough));
  Object.assign(pen, { font: "12px system-ui", textAlign: "right", textBaseline: "middle" });
  for (let tick = Math.ceil(heights[0] / step), left = 12; tick * step <= heights[1] && left > 0; tick++, left--) {
    const value = (isDepth || !nodes.maximises ? 1 : -1) * tick * step;
    pen.fillStyle = "#e6e8eb";
    pen.fillRect(MARGIN.left, down(tick * step), plotWidth(), 1);
    pen.fillStyle = "#5b616b";
    pen.fillText(Number(value.toPrecision(10)), MARGIN.left - 10, down(tick * step));
  }
}

/** The nodes with a slot in view, and their children. Sets the heights to what of them can be seen. */
function survey() {
  const [found, open] = [[], [...tops]];
  heights = [Infinity, -Infinity];
  while (open.length > 0) {
    const node = open.pop();
    const width = across(last[node]) - across(first[node]);
    const [isNarrow, isShown] = [width < LEAST_WIDTH, isInView(node)];
    found.push({ node, width, isNarrow, isShown });
    const [top, bottom] = isNarrow ? [low[node], high[node]] : [heightOf(node), heightOf(node)];
    if (isShown) heights = [Math.min(heights[0], top), Math.max(heights[1], bottom)];
    if (isNarrow || isFolded[node] || last[node] <= view[0] || first[node] >= view[1]) continue;
    for (const child of children[node]) open.push(child);
  }
  if (heights[0] === heights[1]) heights[1] += 1;
  return found;
}

function draw() {
  const found = survey();
  const ratio = window.devicePixelRatio || 1;
  [canvas.width, canvas.height] = [canvas.clientWidth * ratio, canvas.clientHeight * ratio];
  pen.scale(ratio, ratio);
  drawScale();
  pen.beginPath();
  pen.rect(MARGIN.left - 6, 0, canvas.clientWidth, canvas.clientHeight);
  pen.clip();
  const lines = new Path2D();
  drawn = [];
  for (const { node, width, isNarrow, isShown } of found) {
    const [x, y, parent] = [across(middle(node)), down(heightOf(node)), nodes.parent[node]];
    if (parent >= 0 && (isShown || isInView(parent))) {
      lines.moveTo(across(middle(parent)), down(heightOf(parent)));
      lines.lineTo(x, y);
    }
    if (isShown) drawn.push({ node, x, y, width });
    if (isShown && isNarrow) {
      lines.moveTo(x, down(low[node]));
      lines.lineTo(x, down(high[node]));
    }
  }
  Object.assign(pen, { strokeStyle: "#8a8f98", lineWidth: 0.8 });
  pen.stroke(lines);
  const dot = (x, y, radius) => {
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  };
  for (const { node, x, y, width } of drawn.filter((own) => own.width >= LEAST_WIDTH || isFolded[own.node])) {
    pen.fillStyle = KINDS[isFolded[node] ? "folded" : nodes.outcome[node]][1];
    dot(x, y, Math.min(isFolded[node] ? 5 : 3.5, 1 + width / 8));
    pen.fill();
  }
  if (selected < 0) return;
  Object.assign(pen, { strokeStyle: "#009e73", lineWidth: 2 });
  dot(across(middle(selected)), down(heightOf(selected)), 7);
  pen.stroke();
}

/** Shows so many slots from one on, as far as there are any. */
function show(start, span) {
  const shown = Math.min(slots, Math.max(span, Math.min(slots, 4)));
  const from = Math.min(Math.max(start, 0), slots - shown);
  view = [from, from + shown];
  draw();
}

function zoom(factor, share) {
  const span = view[1] - view[0];
  const next = Math.min(slots, Math.max(span * factor, 4));
  show(view[0] + share * (span - next), next);
}

function select(node) {
  selected = node;
  const [vertices, edges, fixed] = nodes.size[node];
  const [start, end] = nodes.micros[node];
  const closer = nodes.closer[node] && ` by ${nodes.closer[node]}`;
  const facts = {
    Node: `${nodes.id[node]}, at depth ${nodes.depth[node]}`,
    Decision: nodes.decision[node] || (nodes.parent[node] < 0 ? "none: it is the root" : "one component of the graph"),
    Outcome: KINDS[nodes.outcome[node]][0] + closer,
    Bound: nodes.bound[node] ?? "it has no tree",
    "Best tree": nodes.best[node] ?? "none yet",
    Graph: `${vertices} vertices, ${fixed} of them fixed; ${edges} edges`,
    Time: `${((end - start) / 1e3).toFixed(2)} ms on thread ${nodes.thread[node]}, from ${(start / 1e6).toFixed(3)} s`,
    "Nodes below": (size[node] - 1).toLocaleString("en"),
    Features: nodes.features[node],
  };
  const cell = (tag, text) => Object.assign(document.createElement(tag), { textContent: text });
  const rows = Object.entries(facts).filter((fact) => fact[1] !== "");
  element("details").replaceChildren(...rows.flatMap(([name, text]) => [cell("dt", name), cell("dd", text)]));
  const span = view[1] - view[0];
  show(isInView(node) ? view[0] : middle(node) - span / 2, span);
}

/** The node stays where it is on the screen, as far as it can. */
function toggle(node) {
  if (children[node].length === 0) return;
  const [span, isWhole] = [view[1] - view[0], view[1] - view[0] >= slots];
  const offset = middle(node) - view[0];
  isFolded[node] ^= 1;
  layOut();
  show(middle(node) - offset, isWhole ? slots : span);
}

function reset() {
  tops = roots.get(Number(element("search").value)).tops;
  const limit = element("fold").value === "" ? Infinity : Number(element("fold").value);
  const order = inOrder(false);
  for (const node of order) {
    isFolded[node] = nodes.depth[node] >= limit && children[node].length > 0;
    size[node] = 1;
  }
  for (const node of order.reverse()) if (nodes.parent[node] >= 0) size[nodes.parent[node]] += size[node];
  layOut();
  view = [0, slots];
  select(tops[0]);
}

function nearest(event) {
  const distance = (own) => Math.hypot(own.x - event.offsetX, own.y - event.offsetY);
  const best = drawn.reduce((a, b) => (distance(b) < distance(a) ? b : a));
  return distance(best) < 20 ? best.node : -1;
}

function step(key) {
  const parent = nodes.parent[selected];
  const siblings = parent < 0 ? tops : children[parent];
  if (key === "ArrowDown" && isFolded[selected]) toggle(selected);
  const next = {
    ArrowUp: parent,
    ArrowDown: children[selected][0],
    ArrowLeft: siblings[siblings.indexOf(selected) - 1],
    ArrowRight: siblings[siblings.indexOf(selected) + 1],
  }[key];
  if (next >= 0) select(next);
}

function listen() {
  let moved = 0;
  element("search").onchange = element("fold").oninput = reset;
  element("height").onchange = () => (layOut(), draw());
  const focus = () => Math.min(1, Math.max(0, (middle(selected) - view[0]) / (view[1] - view[0])));
  element("closer").onclick = () => zoom(0.5, focus());
  element("farther").onclick = () => zoom(2, focus());
  element("fit").onclick = () => show(0, slots);
  window.onresize = draw;
  canvas.onwheel = (event) => {
    event.preventDefault();
    zoom(Math.exp(Math.max(-0.7, Math.min(0.7, event.deltaY / 250))), (event.offsetX - MARGIN.left) / plotWidth());
  };
  canvas.onpointerdown = () => (moved = 0);
  canvas.onpointermove = (event) => {
    if (event.buttons !== 1) return;
    const span = view[1] - view[0];
    moved += Math.abs(event.movementX);
    show(view[0] - (event.movementX / plotWidth()) * span, span);
  };
  canvas.onclick = (event) => moved < 4 && nearest(event) >= 0 && select(nearest(event));
  canvas.ondblclick = (event) => nearest(event) >= 0 && toggle(nearest(event));
  canvas.onkeydown = (event) => {
    if (event.key !== "Enter" && !event.key.startsWith("Arrow")) return;
    event.preventDefault();
    if (event.key === "Enter") toggle(selected);
    else step(event.key);
  };
}

if (count === 0) {
  element("viewer").hidden = true;
  element("about").textContent = "The solve ended without a search.";
} else {
  for (const [number, search] of roots) {
    element("search").add(new Option(`${number}: ${search.size.toLocaleString("en")} nodes`, number));
  }
  element("search").value = [...roots].reduce((a, b) => (b[1].size >= a[1].size ? b : a))[0];
  element("about").textContent = [
    "A node that lacks a child has had it ruled out by its bound, or left open.",
    roots.size > 1 ? "The strategy has started the search anew; the largest is shown first." : "",
    nodes.leftOut > 0 ? `The last ${nodes.leftOut.toLocaleString("en")} nodes are left out.` : "",
  ].join(" ");
  for (const [name, colour] of Object.values(KINDS)) {
    const entry = Object.assign(document.createElement("span"), { textContent: name });
    entry.style.setProperty("--colour", colour);
    element("legend").append(entry);
  }
  listen();
  reset();
}
