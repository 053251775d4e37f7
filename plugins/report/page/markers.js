const SQUARE = { x: -9, y: -9, width: 18, height: 18, rx: 4 };
const HOUSE = "M0,-6L6,0H4V5H1.2V1.5H-1.2V5H-4V0H-6Z";
const BOLT = "M1.8,-6.5L-4,1H-.6L-1.8,6.5L4,-1H.6Z";
const NO_TOUR = -1;
const CROSS = "M-4,-4L4,4M4,-4L-4,4";
const SIDES = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -0.6], [-1, -0.6], [1, 0.6], [-1, 0.6]]; // where a label may stand
const ROLE_NAMES = {
  depot: "Depot",
  driven: "By van",
  flown: "By drone",
  station: "Charging",
  idle: "Unused station",
  unserved: "Left out",
};

/** Each node with its part in the plan: its role, its colour, and the tour and stop that serve it. */
function castNodes() {
  const roles = { depot: "depot", station: "idle", customer: "unserved" };
  const cast = plan.nodes.map((node, index) => ({ ...node, index, role: roles[node.kind] }));
  for (const node of cast) if (node.kind === "customer") node.tour = NO_TOUR;
  plan.tours.forEach(({ stops, flown, loadsAt, color, droneColor }, tour) => {
    for (const index of loadsAt) cast[index].loads = true;
    stops.forEach((index, stop) => {
      if (cast[index].kind === "customer") Object.assign(cast[index], { role: "driven", color, tour, stop });
      if (cast[index].kind === "station") cast[index].role = "station";
    });
    for (const index of flown) Object.assign(cast[index], { role: "flown", color: droneColor, tour });
  });
  return cast;
}

function drawMarker(parent, { role, color = "var(--unused)", stop = "", loads = false }) {
  const marker = draw(parent, "g", { class: `marker ${role === "idle" ? "unused" : role}`, fill: color });
  if (loads) drawLoading(marker);
  if (role === "flown") {
    draw(marker, "path", { d: "M0,-9L9,0L0,9L-9,0Z" });
  } else if (role === "unserved") {
    draw(marker, "circle", { r: 9 });
    draw(marker, "path", { d: CROSS });
  } else if (role === "driven") {
    draw(marker, "circle", { r: 10 });
    draw(marker, "text", { y: 3.5 }, stop);
  } else {
    draw(marker, "rect", SQUARE);
    draw(marker, "path", { class: "glyph", d: role === "depot" ? HOUSE : BOLT });
  }
  return marker;
}

/** A ring round a place where a van reloads, collects or picks up. */
const drawLoading = (parent) => draw(parent, "circle", { class: "loading", r: 13 });

/** A disc so wide that it still shows under the marker of a stop. */
const drawBreak = (parent) => draw(parent, "circle", { class: "break", r: 15 });

function drawMapLegend(cast) {
  for (const [role, name] of Object.entries(ROLE_NAMES)) {
    const sample = cast.find((node) => node.role === role);
    if (!sample) continue;
    const key = add(byId("map-legend"), "span");
    const color = plan.tours.length > 1 ? "var(--soft)" : sample.color;
    const line = { driven: "drive", flown: "flight" }[role];
    const half = line ? 30 : 14;
    const icon = draw(key, "svg", { width: 1.45 * half, height: 16, viewBox: `${-half} -11 ${2 * half} 22` });
    if (line) draw(icon, "path", { class: line, d: "M-24,0H24", stroke: color });
    drawMarker(icon, { role, color });
    key.append(name);
  }
  if (cast.some((node) => node.loads)) {
    const key = add(byId("map-legend"), "span");
    drawLoading(draw(key, "svg", { class: "marker", width: 20, height: 16, viewBox: "-20 -17 40 34" }));
    key.append("Loading");
  }
  if (plan.tours.some((tour) => tour.breaks.length)) {
    const key = add(byId("map-legend"), "span");
    drawBreak(draw(key, "svg", { width: 20, height: 16, viewBox: "-20 -17 40 34" }));
    key.append("Break");
  }
}

/** A node's id and its rows of the itinerary and of the list of dangers. */
function describeNode(node) {
  const find = (kind) => [...document.querySelectorAll(`tr[data-node="${node.index}"]${kind}`)];
  const dangers = find("[data-danger]").map((row) => row.textContent);
  const rows = find(":not([data-danger])").map((row) => {
    const cell = (name) => row.querySelector(`.${name}`)?.textContent;
    const tour = plan.tours[row.parentNode.dataset.tour];
    if (!tour) return `Left out: ${cell("task")}`;
    const van = plan.tours.length > 1 || tour.kind ? `${tour.name}, ` : "";
    const slot = cell("window") ? ` (window ${cell("window")})` : "";
    return `${van}${cell("arrive")}${plan.hasClock ? "" : " min"}${slot}: ${cell("task")}`;
  });
  return [node.id, ...(rows.length ? rows : ["not visited"]), ...dangers].join("\n");
}

/** Writes each id beside its marker where there is room, and away from the lines that meet there. */
function drawLabels(layer, visible, radius, paths, map) {
  const neighbours = new Map(visible.map(({ screen }) => [String(screen), []]));
  for (const path of paths) {
    neighbours.get(String(path[0]))?.push(pointAlong(path, 0.1).at);
    neighbours.get(String(path.at(-1)))?.push(pointAlong(path, 0.9).at);
  }
  const origin = map.svg.getBoundingClientRect();
  const taken = [...layer.children, map.svg.parentNode.querySelector(".caption")].map((element) => {
    const { left, top, width, height } = element.getBoundingClientRect();
    return { x: left - origin.left + width / 2, y: top - origin.top + height / 2, width, height };
  });
  taken.push(...visible.map(({ screen: [x, y] }) => ({ x, y, width: 2 * radius, height: 2 * radius })));
  const covers = (a, b) => 2 * Math.abs(a.x - b.x) < a.width + b.width && 2 * Math.abs(a.y - b.y) < a.height + b.height;
  const fits = (spot) =>
    2 * Math.min(spot.x, map.width - spot.x) >= spot.width &&
    2 * Math.min(spot.y, map.height - spot.y) >= spot.height &&
    !taken.some((other) => covers(spot, other));
  const shorten = (id) => (id.length > 28 ? id.replace(/^(.{1,26}|\S+)\s.*$/, "$1 …") : id);
  const labels = visible.map(({ id }) => draw(layer, "text", { class: "label", "text-anchor": "middle" }, shorten(id)));
  const boxes = labels.map((label) => label.getBBox()); // all at once, so that the browser lays the page out once
  visible.forEach(({ screen: [x, y] }, n) => {
    const [width, height] = [boxes[n].width + 3, boxes[n].height];
    const spots = SIDES.map(([right, down]) => ({
      x: x + right * (radius + 1 + width / 2),
      y: y + down * (radius + 1 + height / 2),
      width,
      height,
    }));
    const bearings = neighbours.get(String([x, y])).map(([to, down]) => Math.atan2(down - y, to - x));
    const crowding = (spot) => Math.max(0.5, ...bearings.map((bearing) => Math.cos(bearing - Math.atan2(spot.y - y, spot.x - x))));
    const spot = spots.sort((a, b) => crowding(a) - crowding(b)).find(fits);
    if (!spot) return labels[n].remove();
    taken.push(spot);
    set(labels[n], { x: spot.x, y: spot.y - boxes[n].y - height / 2 });
  });
}
