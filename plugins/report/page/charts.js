const NAMES_WIDTH = 100;
const AXIS_HEIGHT = 22;
const BATTERY_HEIGHT = 130;
const LOAD_HEIGHT = 90;
const PAPER_WIDTH = 580;
const NARROWEST = 720; // on a phone the timeline scrolls, as it could not be read if it shrank
const INSET = 18;
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360];

function levelAt(corners, minute) {
  const n = corners.findLastIndex(([at]) => at <= minute);
  if (n < 0) return corners[0][1];
  const [[start, from], [end, to]] = [corners[n], corners[n + 1] ?? [Infinity, corners[n][1]]];
  return from + ((to - from) * (minute - start)) / (end - start);
}

/** The timeline and, under it on the same axis, the battery and the load. */
class Charts {
  constructor(svg, names) {
    Object.assign(this, { svg, names, stretch: 1 });
    const used = new Set(plan.tours.flatMap((tour) => tour.lanes.flatMap(({ spans }) => spans.map((s) => s.activity))));
    if (plan.tours.some((tour) => tour.breaks.length)) used.add("break");
    for (const { activity } of plan.tours.flatMap((tour) => tour.alongside)) used.add(activity);
    for (const [activity, { name, color }] of Object.entries(plan.activities)) {
      if (used.has(activity)) addKey(byId("time-legend"), "span", color, name);
    }
    if (plan.tours.some((tour) => tour.windows.length)) addKey(byId("time-legend"), "span", "var(--window)", "Window");
    const isLate = ({ windows }) => windows.some(({ starts }) => starts.some(([, , late]) => late));
    if (plan.tours.some(isLate)) addKey(byId("time-legend"), "span", "var(--late)", "Late (dot)");
    if (plan.tours.some((tour) => tour.overtime)) addKey(byId("time-legend"), "span", "var(--late)", "Overtime (line)");
    svg.addEventListener("click", (event) => show({ minute: this.minuteOf(event) }));
    byId("stretch").onclick = () => this.zoom(2);
    byId("shrink").onclick = () => this.zoom(1 / 2);
    this.render();
    for (const event of ["resize", "afterprint"]) addEventListener(event, () => this.render());
    addEventListener("beforeprint", () => this.render(PAPER_WIDTH));
    watchers.push((change) => ("tour" in change ? this.render() : this.moveCursor()));
  }

  x(minute) {
    return INSET + ((minute - dayStart) / horizon) * (this.width - 2 * INSET);
  }

  minuteOf(event) {
    const pixels = event.clientX - this.svg.getBoundingClientRect().left;
    return dayStart + horizon * clamp((pixels - INSET) / (this.width - 2 * INSET), 0, 1);
  }

  zoom(factor) {
    this.stretch = clamp(this.stretch * factor, 1, 64);
    this.render();
  }

  render(width) {
    for (const picture of [this.svg, this.names]) picture.replaceChildren();
    set(this.names, { width: NAMES_WIDTH });
    this.width = width ?? Math.max(this.svg.parentNode.clientWidth, NARROWEST) * this.stretch;
    const ground = draw(this.svg, "g");
    this.tours = plan.tours.map((tour, number) => ({ ...tour, number })).filter(({ number }) => !isFaded(number));
    const listed = byId("itinerary").querySelectorAll("tbody:not(.further)").length;
    if (isCrowded) this.tours = this.tours.slice(0, listed);
    let bottom = this.drawLanes(AXIS_HEIGHT);
    if (this.tours.some((tour) => tour.battery.length)) {
      const axis = { name: "Battery", unit: "kWh", full: plan.battery.full, limits: [plan.battery.reserve] };
      bottom = this.drawLevels(bottom + 14, BATTERY_HEIGHT, axis, "level", (tour) => tour.battery);
    }
    plan.measures.forEach((axis, n) => {
      bottom = this.drawLevels(bottom + 20, LOAD_HEIGHT, { name: "Load", ...axis }, "load", (tour) => tour.loads[n]);
    });
    const least = (70 * horizon) / this.width;
    const step = plan.hasClock ? (CLOCK_STEPS.find((size) => size >= least) ?? 60 * roundStep(least / 60)) : roundStep(least);
    const label = plan.hasClock ? clockTime : tick;
    for (const minute of multiples(step, dayStart, dayEnd)) {
      const x = this.x(minute);
      draw(ground, "path", { class: "grid", d: `M${x},${AXIS_HEIGHT - 5}V${bottom}` });
      if (x < this.width - 16) draw(ground, "text", { x, y: 12, "text-anchor": "middle" }, label(minute));
    }
    draw(this.names, "text", { y: 12 }, plan.hasClock ? "Time" : "Minutes");
    this.cursor = draw(this.svg, "path", { class: "cursor", d: `M0,${AXIS_HEIGHT - 5}V${bottom}` });
    const height = bottom + 6;
    set(this.svg, { width: this.width, height, viewBox: `0 0 ${this.width} ${height}`, preserveAspectRatio: "none" });
    set(this.names, { height });
    this.moveCursor();
  }

  drawLanes(top) {
    const height = this.tours.length > 3 ? 15 : 24;
    for (const tour of this.tours) {
      for (const { name, drone, spans } of tour.lanes) {
        draw(this.names, "rect", { y: top, width: 4, height, rx: 2, fill: drone ? tour.droneColor : tour.color });
        const label = draw(this.names, "text", { class: "name", x: 10, y: top + height / 2 + 4 }, name);
        if (!drone && tour.kind && name.length + tour.kind.length < 15) draw(label, "tspan", {}, ` ${tour.kind}`);
        for (const span of spans) this.drawSpan(span, drone ? name : tour.name, top, height);
        if (!drone) this.drawShift(tour, top, height);
        top += height + 3;
      }
      top = this.drawWindows(tour.windows, top) + 8;
    }
    return top;
  }

  /** A break or a reload takes the foot of a charge that it runs alongside, and overtime is underlined. */
  drawShift({ name, start, end, choosesStart, overtime, alongside }, top, height) {
    for (const span of alongside) this.drawSpan(span, `${name}, while charging`, top + 0.75 * height, 0.25 * height);
    if (choosesStart) {
      const arrow = draw(this.svg, "path", { class: "start", d: `M${this.x(start) - 1},${top + height / 2}l-8,-5v10Z` });
      explain(arrow, () => `${name}: chosen start\n${moment(start)}`);
    }
    if (overtime) {
      const line = draw(this.svg, "path", { class: "overtime", d: `M${this.x(end - overtime)},${top + height + 1}H${this.x(end)}` });
      explain(line, () => `${name}: overtime\n${moment(end - overtime)} to ${moment(end)} (${figure(overtime)} min)`);
    }
  }

  /** A bar for each window, with a dot where a service starts. */
  drawWindows(windows, top) {
    if (!windows.length) return top;
    const rows = 1 + Math.max(...windows.map(({ row }) => row));
    const pitch = this.tours.length > 1 ? Math.min(6, 36 / rows) : Math.min(12, 240 / rows);
    const height = Math.max(rows * pitch, 12);
    draw(this.names, "text", { x: 10, y: top + height / 2 + 3 }, "windows");
    for (const { periods, due, text, row, starts } of windows) {
      const y = top + row * pitch;
      for (const [opens, closes] of periods) {
        const [x, right] = [opens, closes ?? dayEnd].map((minute) => this.x(clamp(minute, dayStart, dayEnd)));
        const box = { class: "window-span", x, y, width: Math.max(right - x, 1), height: 0.7 * pitch, rx: 2 };
        explain(draw(this.svg, "rect", box), () => `Window ${text}\n${starts.map(([n]) => plan.nodes[n].id).join(", ")}`);
      }
      if (due !== null && due >= dayStart && due <= dayEnd) draw(this.svg, "path", { class: "due", d: `M${this.x(due)},${y}v${0.7 * pitch}` });
      for (const [node, minute, late] of starts) {
        const place = { cx: this.x(minute), cy: y + 0.35 * pitch, r: Math.max(1.5, 0.35 * pitch) };
        const dot = draw(this.svg, "circle", { ...place, class: late ? "late-dot" : "", fill: plan.activities.serve.color });
        const lateness = late ? `, ${figure(late)} min late` : "";
        explain(dot, () => `${plan.nodes[node].id}\nWindow ${text}; served at ${moment(minute)}${lateness}`);
        dot.addEventListener("click", () => show({ node }));
      }
    }
    return top + height;
  }

  drawSpan({ activity, start, end, node, forWindow, forBreak, forParcels }, vehicle, y, height) {
    const { name, color } = plan.activities[activity];
    const [x, full] = [this.x(start), this.x(end) - this.x(start)];
    const width = Math.max(full - (full > 4 ? 1 : 0), 0.6);
    const bar = draw(this.svg, "rect", { class: `span ${activity}-span`, x, y, width, height, rx: 2, fill: color });
    const moves = activity === "drive" || activity === "fly";
    const { id } = plan.nodes[node];
    const times = `${moment(start)} to ${moment(end)} (${figure(end - start)} min)`;
    const where = ` ${moves ? "to" : forWindow ? "for the window of" : forParcels ? "for parcels at" : "at"} ${id}`;
    const why = activity === "wait" ? " for the break" : "";
    explain(bar, () => `${vehicle}: ${name.toLowerCase()}${forBreak ? why : where}\n${times}`);
    bar.addEventListener("click", () => show({ node }));
    if ((moves || activity === "charge") && width > 6 * id.length + 8) {
      draw(this.svg, "text", { class: "span-name", x: x + width / 2, y: y + height / 2 + 3.5 }, id);
    }
  }

  /** A chart with a line for each van that has corners, and a dashed one for each limit. */
  drawLevels(top, height, { name, unit, full, limits }, kind, cornersOf) {
    const y = (amount) => top + height * (1 - amount / (full || 1));
    const across = (amount) => `M${this.x(dayStart)},${y(amount)}H${this.x(dayEnd)}`;
    for (const amount of multiples(roundStep((full || 1) / 5), 0, full)) {
      draw(this.svg, "path", { class: "grid", d: across(amount) });
      draw(this.names, "text", { x: NAMES_WIDTH - 4, y: y(amount) + 4, "text-anchor": "end" }, tick(amount));
    }
    draw(this.names, "text", { class: "name", y: y(full / 2) }, name);
    draw(this.names, "text", { y: y(full / 2) + 14 }, unit);
    for (const limit of limits) draw(this.svg, "path", { class: "reserve", d: across(limit) });
    const tours = this.tours.filter((tour) => cornersOf(tour).length);
    for (const tour of tours) {
      const d = polyline(cornersOf(tour).map(([minute, amount]) => [this.x(minute), y(amount)]));
      const area = `${d}L${this.x(tour.end)},${y(0)}H${this.x(tour.start)}Z`;
      if (this.tours.length === 1) draw(this.svg, "path", { d: area, fill: tour.color, opacity: 0.1 });
      draw(this.svg, "path", { class: kind, d, stroke: tour.color });
    }
    const pane = draw(this.svg, "rect", { y: top, width: this.width, height, fill: "transparent" });
    explain(pane, (event) => {
      const minute = this.minuteOf(event);
      const levels = tours.map((tour) => `${tour.name}: ${figure(levelAt(cornersOf(tour), minute))} ${unit}`);
      return [moment(minute), ...levels].join("\n");
    });
    return top + height;
  }

  moveCursor() {
    const x = this.x(state.minute);
    const frame = this.svg.parentNode;
    set(this.cursor, { transform: `translate(${x})`, opacity: state.minute > dayStart ? 1 : 0 });
    if (x < frame.scrollLeft || x > frame.scrollLeft + frame.clientWidth) frame.scrollLeft = x - frame.clientWidth / 2;
  }
}
