const PLAY_SECONDS = 24;

function linkItinerary(map) {
  const list = byId("itinerary");
  for (const row of document.querySelectorAll("tr[data-node]")) {
    row.onclick = () => {
      show({ node: Number(row.dataset.node), minute: Number(row.dataset.minute ?? state.minute) });
      map.reveal(state.node);
    };
    row.onkeydown = (event) => event.key === "Enter" && row.click();
  }
  watchers.push((change) => {
    if (!("node" in change)) return;
    for (const row of list.querySelectorAll(".picked")) row.classList.remove("picked");
    const rows = [...list.querySelectorAll(`tbody:not([hidden]) tr[data-node="${state.node}"]`)];
    for (const row of rows) row.classList.add("picked");
    // Only the list scrolls, so that the map stays under the pointer.
    const offsets = rows.map((row) => row.getBoundingClientRect().top - list.getBoundingClientRect().top);
    const inSight = offsets.some((offset) => offset > 20 && offset < list.clientHeight - 20);
    if (rows.length && !inSight) list.scrollTop += offsets[0] - list.clientHeight / 2;
  });
}

function startPlayer() {
  const [button, slider] = [byId("play"), byId("clock")];
  let frame = null;
  const pause = () => {
    cancelAnimationFrame(frame);
    frame = null;
    button.textContent = "Play";
  };
  const advance = (before) => {
    frame = requestAnimationFrame(() => {
      const now = performance.now();
      show({ minute: Math.min(dayEnd, state.minute + (horizon * (now - before)) / (1000 * PLAY_SECONDS)) });
      if (state.minute < dayEnd) advance(now);
      else pause();
    });
  };
  button.onclick = () => {
    if (frame !== null) return pause();
    if (state.minute >= dayEnd) show({ minute: dayStart });
    button.textContent = "Pause";
    advance(performance.now());
  };
  slider.oninput = () => show({ minute: dayStart + slider.value * horizon });
  watchers.push(() => {
    slider.value = (state.minute - dayStart) / horizon;
    byId("minute").textContent = moment(state.minute);
  });
}

byId("time-card").hidden = byId("player").hidden = !horizon;
byId("print").onclick = () => print();
if (plan.tours.length > 1) offerVans();
if (horizon) {
  startPlayer();
  new Charts(byId("charts"), byId("lane-names"));
}
linkItinerary(new PlanMap(byId("map")));
show({ tour: wantedTour() });
