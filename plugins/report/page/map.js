const MOST_LABELS = 70;
const MOST_MARKERS = 2000; // of a crowded plan's customers; more would hide the tours

/** Where a vehicle is on its `legs`. It does not move in the periods `stands`. */
function positionAt(legs, minute, stands = []) {
  const leg = legs.findLast(({ start }) => start <= minute);
  if (!leg) return legs[0].path[0];
  const moving = (until) =>
    stands.reduce((sum, [from, to]) => sum - Math.max(0, Math.min(to, until) - Math.max(from, leg.start)), until - leg.start);
  return pointAlong(leg.path, minute < leg.end ? moving(minute) / (moving(leg.end) || 1) : 1).at;
}

/** The map is drawn in pixels, so that lines and markers keep their size at any zoom. */
class PlanMap {
  constructor(svg) {
    this.svg = svg;
    const layer = () => draw(svg, "g");
    this.streets = plan.tiles && new Streets(layer(), plan.tiles);
    [this.ground, this.routes, this.markers, this.labels, this.overlay] = Array.from({ length: 5 }, layer);
    this.cast = castNodes();
    const depth = ["idle", "unserved", "flown", "driven", "station", "depot"];
    this.backToFront = [...this.cast].sort((a, b) => depth.indexOf(a.role) - depth.indexOf(b.role));
    drawMapLegend(this.cast);
    this.fit();
    this.listen();
    watchers.push((change) => ("tour" in change ? this.fit() : this.drawOverlay()));
  }

  fit() {
    [this.width, this.height] = [this.svg.clientWidth, this.svg.clientHeight];
    set(this.svg, { viewBox: `0 0 ${this.width} ${this.height}` });
    const tours = plan.tours.filter((_, number) => !isFaded(number));
    const ways = tours.flatMap((tour) => [...tour.drives, ...tour.flights].flatMap((leg) => leg.path));
    const points = state.tour === null ? [...plan.nodes.map((node) => node.at), ...ways] : ways;
    const bound = (pick) => [0, 1].map((axis) => points.reduce((most, at) => pick(most, at[axis]), points[0][axis]));
    const [[west, south], [east, north]] = [bound(Math.min), bound(Math.max)];
    const scale = Math.min((this.width - Math.min(120, this.width / 8)) / (east - west), (this.height - 76) / (north - south));
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.scale = this.fitScale = Number.isFinite(scale) && scale > 0 ? scale : 100;
    this.render();
  }

  toScreen([x, y]) {
    return [this.width / 2 + (x - this.centre[0]) * this.scale, this.height / 2 - (y - this.centre[1]) * this.scale];
  }

  isVisible([x, y]) {
    return x > 0 && x < this.width && y > 0 && y < this.height;
  }

  /** Zooms about a point of the screen, then moves by so many pixels. */
  move(factor, [x, y] = [this.width / 2, this.height / 2], [right, down] = [0, 0]) {
    const scale = clamp(this.scale * factor, this.fitScale / 8, this.fitScale * 2000);
    const shift = 1 / this.scale - 1 / scale;
    this.centre[0] += (x - this.width / 2) * shift - right / scale;
    this.centre[1] -= (y - this.height / 2) * shift - down / scale;
    this.scale = scale;
    this.render();
  }

  reveal(index) {
    if (this.isVisible(this.cast[index].screen)) return;
    this.centre = [...this.cast[index].at];
    this.render();
  }

  listen() {
    const { svg } = this;
    const place = ({ clientX, clientY }) => {
      const { left, top } = svg.getBoundingClientRect();
      return [clientX - left, clientY - top];
    };
    const pressed = new Map();
    svg.addEventListener("pointerdown", (event) => pressed.set(event.pointerId, place(event)));
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => pressed.delete(event.pointerId));
    addEventListener("pointermove", (event) => {
      if (!pressed.has(event.pointerId)) return;
      const [was, now] = [pressed.get(event.pointerId), place(event)];
      const pivot = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
      const reach = ([x, y]) => Math.hypot(x - pivot[0], y - pivot[1]) || 1;
      pressed.set(event.pointerId, now);
      if (pivot) this.move(reach(now) / reach(was), pivot);
      else this.move(1, now, [now[0] - was[0], now[1] - was[1]]);
    });
    const onWheel = (event) => {
      event.preventDefault();
      this.move(2 ** (-clamp(event.deltaY * (event.deltaMode ? 30 : 1), -200, 200) / 300), place(event));
    };
    svg.addEventListener("wheel", onWheel, { passive: false });
    svg.addEventListener("dblclick", (event) => this.move(2, place(event)));
    svg.addEventListener("keydown", (event) => {
      const zoom = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      if (event.ctrlKey || event.metaKey || !(zoom || step)) return;
      event.preventDefault();
      this.move(zoom ?? 1, undefined, step);
    });
    byId("zoom-in").onclick = () => this.move(1.6);
    byId("zoom-out").onclick = () => this.move(1 / 1.6);
    byId("zoom-fit").onclick = () => this.fit();
    new ResizeObserver(() => {
      if (svg.clientWidth !== this.width || svg.clientHeight !== this.height) this.fit();
    }).observe(svg);
  }

  render() {
    for (const layer of [this.ground, this.routes, this.labels]) layer.replaceChildren();
    for (const node of this.cast) node.screen = this.toScreen(node.at);
    const visible = this.cast.filter((node) => this.isVisible(node.screen));
    const shown = visible.filter((node) => !isFaded(node.tour));
    const size = clamp(Math.sqrt((this.width * this.height) / (shown.length || 1)) / 80, 0.35, 1);
    this.streets?.render(this);
    if (plan.toScale) this.drawGround();
    const paths = plan.tours.flatMap((tour, number) => {
      const group = draw(this.routes, "g", { class: isFaded(number) ? "faded" : "" });
      const flights = this.drawLegs(group, tour.flights, "flight", tour.droneColor, 0.8 * size);
      const drives = this.drawLegs(group, tour.drives, "drive", tour.color, size);
      for (const { start, end, at } of tour.breaks) {
        const disc = set(drawBreak(group), { transform: `translate(${this.toScreen(at)}) scale(${size})` });
        explain(disc, () => `${tour.name}: break\n${moment(start)} to ${moment(end)}`);
      }
      return [...flights, ...drives];
    });
    for (const { marker, screen, role, tour } of this.mark(shown)) {
      set(marker, { transform: `translate(${screen}) scale(${role === "depot" ? 1.25 : size})` });
      marker.classList.toggle("faded", isFaded(tour));
      marker.querySelector("text")?.setAttribute("opacity", size < 0.75 ? 0 : 1);
    }
    if (shown.length <= MOST_LABELS) drawLabels(this.labels, shown, 11 * size, paths, this);
    this.drawOverlay();
  }

  /** Gives markers to the nodes that are to have one, and returns those. */
  mark(shown) {
    const chosen = new Set(shown.length <= MOST_MARKERS ? shown : shown.filter(({ kind }) => kind !== "customer"));
    const marked = this.backToFront.filter((node) => !isCrowded || chosen.has(node));
    for (const node of marked.filter(({ marker }) => !marker)) {
      node.marker = drawMarker(this.markers, node);
      node.marker.addEventListener("click", () => show({ node: node.index }));
      explain(node.marker, () => describeNode(node));
    }
    if (isCrowded) this.markers.replaceChildren(...marked.map(({ marker }) => marker));
    return marked;
  }

  drawGround() {
    const step = roundStep(60 / this.scale);
    const lines = [this.width, this.height].flatMap((pixels, axis) => {
      const half = pixels / 2 / this.scale;
      return multiples(step, this.centre[axis] - half, this.centre[axis] + half).map((value) => {
        const at = this.toScreen([value, value])[axis];
        return axis ? `M0,${at}H${this.width}` : `M${at},0V${this.height}`;
      });
    });
    if (!this.streets) draw(this.ground, "path", { class: "grid", d: lines.join(""), opacity: 0.6 });
    draw(this.labels, "path", { class: "scale", d: `M14,${this.height - 15}v5h${step * this.scale}v-5` });
    draw(this.labels, "text", { id: "scale", x: 19, y: this.height - 15 }, `${tick(step)} km`);
  }

  drawLegs(group, legs, kind, color, size) {
    const paths = legs.map((leg) => leg.path.map((point) => this.toScreen(point)));
    if (paths.length) draw(group, "path", { class: kind, stroke: color, d: paths.map(polyline).join("") });
    for (const path of paths) {
      const [[x0, y0], [x1, y1]] = [path[0], path.at(-1)];
      const { at, heading } = pointAlong(path, 0.55);
      if (Math.hypot(x1 - x0, y1 - y0) < 46 || !this.isVisible(at)) continue;
      const transform = `translate(${at}) rotate(${heading}) scale(${Math.max(size, 0.7)})`;
      draw(group, "path", { d: "M7,0L-5,5.5L-2.5,0L-5,-5.5Z", fill: color, transform });
    }
    return paths;
  }

  /** The ring round the chosen node, and the vehicles at the chosen minute. */
  drawOverlay() {
    const { minute, node } = state;
    this.overlay.replaceChildren();
    const put = (tag, point, attributes) =>
      draw(this.overlay, tag, { transform: `translate(${this.toScreen(point)})`, ...attributes });
    if (node !== null) put("circle", plan.nodes[node].at, { class: "ring", r: 16 });
    plan.tours.forEach((tour, number) => {
      if (minute <= dayStart || isFaded(number)) return;
      const van = "M-10,-6H4L10,0V5H8A2.5,2.5 0 0 1 3,5H-3A2.5,2.5 0 0 1 -8,5H-10Z";
      put("path", positionAt(tour.drives, minute, tour.stands), { class: "vehicle van", d: van, fill: tour.color });
      const rotors = [[-5, -5], [5, -5], [-5, 5], [5, 5]].map(([x, y]) => `M${x - 3.5},${y}a3.5,3.5 0 1 0 0,-.01Z`);
      const drone = `M-3,-3L3,3M3,-3L-3,3${rotors.join("")}`;
      for (const lane of tour.lanes) {
        if (!lane.drone || !lane.spans.some(({ start, end }) => start <= minute && minute < end)) continue;
        const legs = tour.flights.filter((leg) => leg.drone === lane.drone);
        put("path", positionAt(legs, minute), { class: "vehicle drone", d: drone, fill: tour.droneColor });
      }
    });
  }
}
