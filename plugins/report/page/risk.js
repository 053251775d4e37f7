// Only the page of a problem with uncertainty has this script. It adds to the map and the charts.

Charts = class extends Charts {
  /** Under a tour's lanes, a whisker for each customer and for the tour's end. */
  drawWindows(windows, top) {
    const tour = this.tours.find((each) => each.windows === windows);
    const pitch = this.tours.length > 3 ? 3 : 5;
    const rowEnds = [];
    for (const { name, times: [low, median, high], risky } of tour.spreads) {
      const free = rowEnds.findIndex((end) => end + 3 < this.x(low));
      const row = free < 0 ? rowEnds.length : free;
      rowEnds[row] = this.x(high);
      const y = top + (row + 0.5) * pitch;
      const d = `M${this.x(low)},${y}H${this.x(high)}M${this.x(median)},${y - pitch / 2}v${pitch}`;
      const whisker = draw(this.svg, "path", { class: risky ? "spread risky" : "spread", d });
      explain(whisker, () => `${name}\n${moment(low)} to ${moment(high)} on nine days in ten`);
    }
    const height = Math.max(rowEnds.length * pitch, 12);
    draw(this.names, "text", { x: 10, y: top + height / 2 + 3 }, "spread");
    return super.drawWindows(windows, top + height + 3);
  }

  /** A whisker for the battery on arrival at each stop. */
  drawLevels(top, height, axis, kind, cornersOf) {
    const bottom = super.drawLevels(top, height, axis, kind, cornersOf);
    const y = (kwh) => top + height * (1 - clamp(kwh / (axis.full || 1), 0, 1));
    for (const tour of kind === "level" ? this.tours : []) {
      for (const [minute, low, high] of tour.levels) {
        const d = `M${this.x(minute) - 3},${y(low)}h6m-3,0V${y(high)}m-3,0h6`;
        const whisker = draw(this.svg, "path", { class: low < 0 ? "spread risky" : "spread", d });
        explain(whisker, () => `${tour.name}: ${figure(low)} to ${figure(high)} kWh on nine days in ten`);
      }
    }
    return bottom;
  }

  /** The axis reaches as far as the whiskers do. */
  x(minute) {
    return super.x(dayStart + ((minute - dayStart) * horizon) / (spreadEnd - dayStart));
  }

  minuteOf(event) {
    return Math.min(dayEnd, dayStart + ((super.minuteOf(event) - dayStart) * (spreadEnd - dayStart)) / horizon);
  }
};

PlanMap = class extends PlanMap {
  drawOverlay() {
    super.drawOverlay();
    for (const [tour, node] of plan.dangers) {
      if (!isFaded(tour)) drawDanger(this.overlay, { transform: `translate(${this.toScreen(plan.nodes[node].at)})` });
    }
  }
};

const spreadEnd = plan.tours.reduce((latest, { spreads }) => Math.max(latest, spreads.at(-1).times[2]), dayEnd);
const drawDanger = (parent, place = {}) => draw(parent, "circle", { class: "danger", r: 12, ...place });

addKey(byId("time-legend"), "span", "var(--soft)", "Nine days in ten (whisker)");
if (plan.dangers.length) {
  const key = add(byId("map-legend"), "span");
  drawDanger(draw(key, "svg", { width: 20, height: 16, viewBox: "-20 -17 40 34" }));
  key.append("At risk");
}
