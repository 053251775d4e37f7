const NAMES_WIDTH = 96;
const AXIS_HEIGHT = 22;
const BATTERY_HEIGHT = 130;
const PAPER_WIDTH = 580;
const INSET = 6;

function levelAt(corners, minute) {
  const n = corners.findLastIndex(([at]) => at <= minute);
  const [[start, from], [end, to]] = [corners[n], corners[n + 1] ?? [Infinity, corners[n][1]]];
  return from + ((to - from) * (minute - start)) / (end - start);
}

/** The timeline and, under it on the same axis, the battery. */
class Charts {
  constructor(svg, names) {
    Object.assign(this, { svg, names, stretch: 1 });
    const used = new Set(plan.tours.flatMap((tour) => [...tour.van, ...tour.drone].map((span) => span.activity)));
    for (const [activity, { name, color }] of Object.entries(plan.activities)) {
      if (used.has(activity)) addKey(byId("time-legend"), "span", color, name);
    }
    svg.addEventListener("click", (event) => show({ minute: this.minuteOf(event) }));
    byId("stretch").onclick = () => this.zoom(2);
    byId("shrink").onclick = () => this.zoom(1 / 2);
    this.render();
    for (const event of ["resize", "afterprint"]) addEventListener(event, () => this.render());
    addEventListener("beforeprint", () => this.render(PAPER_WIDTH));
    watchers.push((change) => ("tour" in change ? this.render() : this.moveCursor()));
  }

  x(minute) {
    return INSET + (minute / horizon) * (this.width - 2 * INSET);
  }

  minuteOf(event) {
    const pixels = event.clientX - this.svg.getBoundingClientRect().left;
    return horizon * clamp((pixels - INSET) / (this.width - 2 * INSET), 0, 1);
  }

  zoom(factor) {
    this.stretch = clamp(this.stretch * factor, 1, 64);
    this.render();
  }

  render(width) {
    for (const picture of [this.svg, this.names]) picture.replaceChildren();
    set(this.names, { width: NAMES_WIDTH });
    this.width = width ?? this.svg.parentNode.clientWidth * this.stretch;
    const ground = draw(this.svg, "g");
    this.tours = plan.tours.map((tour, number) => ({ ...tour, number })).filter(({ number }) => !isFaded(number));
    let bottom = this.drawLanes(AXIS_HEIGHT);
    if (plan.battery) bottom = this.drawBattery(bottom + 14);
    for (const minute of multiples(roundStep((70 * horizon) / this.width), 0, horizon)) {
      const x = this.x(minute);
      draw(ground, "path", { class: "grid", d: `M${x},${AXIS_HEIGHT - 5}V${bottom}` });
      if (x < this.width - 16) draw(ground, "text", { x, y: 12, "text-anchor": "middle" }, tick(minute));
    }
    draw(this.names, "text", { y: 12 }, "Minutes");
    this.cursor = draw(this.svg, "path", { class: "cursor", d: `M0,${AXIS_HEIGHT - 5}V${bottom}` });
    const height = bottom + 6;
    set(this.svg, { width: this.width, height, viewBox: `0 0 ${this.width} ${height}`, preserveAspectRatio: "none" });
    set(this.names, { height });
    this.moveCursor();
  }

  drawLanes(top) {
    const height = this.tours.length > 3 ? 15 : 24;
    for (const tour of this.tours) {
      const suffix = plan.tours.length > 1 ? ` ${tour.number + 1}` : "";
      for (const [name, spans, color] of [["Van", tour.van, tour.color], ["Drone", tour.drone, tour.droneColor]]) {
        if (!spans.length) continue;
        draw(this.names, "rect", { y: top, width: 4, height, rx: 2, fill: color });
        draw(this.names, "text", { class: "name", x: 10, y: top + height / 2 + 4 }, name + suffix);
        for (const span of spans) this.drawSpan(span, name + suffix, top, height);
        top += height + 3;
      }
      top += 6;
    }
    return top;
  }

  drawSpan({ activity, start, end, node }, vehicle, y, height) {
    const { name, color } = plan.activities[activity];
    const [x, full] = [this.x(start), this.x(end) - this.x(start)];
    const width = Math.max(full - (full > 4 ? 1 : 0), 0.6);
    const bar = draw(this.svg, "rect", { class: `span ${activity}-span`, x, y, width, height, rx: 2, fill: color });
    const moves = activity === "drive" || activity === "fly";
    const { id } = plan.nodes[node];
    const times = `${figure(start)} to ${figure(end)} min (${figure(end - start)} min)`;
    explain(bar, () => `${vehicle}: ${name.toLowerCase()} ${moves ? "to" : "at"} ${id}\n${times}`);
    bar.addEventListener("click", () => show({ node }));
    if ((moves || activity === "charge") && width > 6 * id.length + 8) {
      draw(this.svg, "text", { class: "span-name", x: x + width / 2, y: y + height / 2 + 3.5 }, id);
    }
  }

  drawBattery(top) {
    const { full, reserve } = plan.battery;
    const y = (kwh) => top + BATTERY_HEIGHT * (1 - kwh / (full || 1));
    const across = (kwh) => `M${this.x(0)},${y(kwh)}H${this.x(horizon)}`;
    for (const kwh of multiples(roundStep((full || 1) / 5), 0, full)) {
      draw(this.svg, "path", { class: "grid", d: across(kwh) });
      draw(this.names, "text", { x: NAMES_WIDTH - 4, y: y(kwh) + 4, "text-anchor": "end" }, tick(kwh));
    }
    draw(this.names, "text", { class: "name", y: y(full / 2) }, "Battery");
    draw(this.names, "text", { y: y(full / 2) + 14 }, "kWh");
    draw(this.svg, "path", { class: "reserve", d: across(reserve) });
    for (const { battery, color, duration } of this.tours) {
      const d = polyline(battery.map(([minute, kwh]) => [this.x(minute), y(kwh)]));
      const area = `${d}L${this.x(duration)},${y(0)}H${this.x(0)}Z`;
      if (this.tours.length === 1) draw(this.svg, "path", { d: area, fill: color, opacity: 0.1 });
      draw(this.svg, "path", { class: "level", d, stroke: color });
    }
    const pane = draw(this.svg, "rect", { y: top, width: this.width, height: BATTERY_HEIGHT, fill: "transparent" });
    explain(pane, (event) => {
      const minute = this.minuteOf(event);
      const levels = this.tours.map((tour) => `Van ${tour.number + 1}: ${figure(levelAt(tour.battery, minute))} kWh`);
      return [`${figure(minute)} min`, ...levels].join("\n");
    });
    return top + BATTERY_HEIGHT;
  }

  moveCursor() {
    const x = this.x(state.minute);
    const frame = this.svg.parentNode;
    set(this.cursor, { transform: `translate(${x})`, opacity: state.minute ? 1 : 0 });
    if (x < frame.scrollLeft || x > frame.scrollLeft + frame.clientWidth) frame.scrollLeft = x - frame.clientWidth / 2;
  }
}
