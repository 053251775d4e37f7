// The choice of one van: by its button, by a link that ends in #van-2, or as it was last made on this phone.

const PHONE = matchMedia("screen and (max-width: 640px)"); // as in page.css
const MEMORY = "voltwing-van";

/** The number in a van's name, which need not be its place in the plan. */
const vanNumber = (tour) => String(plan.tours[tour].van);

/** Only a phone remembers, since a dispatcher who has looked at one van still wants tomorrow's plan whole. */
function withMemory(use) {
  try {
    return PHONE.matches ? use(localStorage) : null;
  } catch {
    return null; // The viewers of some mail programs forbid storage.
  }
}

/** The tour that the link names, or else the remembered one; null for all. Says so if the plan lacks that van. */
function wantedTour() {
  const link = location.hash || withMemory((storage) => storage.getItem(MEMORY));
  const number = link?.match(/^#van-(\d+)$/)?.[1];
  const tour = plan.tours.findIndex((_, each) => vanNumber(each) === number);
  byId("no-van").hidden = !number || tour >= 0;
  byId("no-van").textContent = `Van ${number} has no tour in this plan.`;
  if (tour >= 0) withMemory((storage) => storage.setItem(MEMORY, link));
  return tour >= 0 && plan.tours.length > 1 ? tour : null;
}

function chooseTour(tour) {
  const link = tour === null ? "#all" : `#van-${vanNumber(tour)}`;
  byId("no-van").hidden = true;
  show({ tour });
  withMemory((storage) => storage.setItem(MEMORY, link));
  history.replaceState(null, "", link);
}

function offerVans() {
  const buttons = [
    [null, add(byId("vans"), "button", "All vans")],
    ...plan.tours.map((tour, place) => [place, addKey(byId("vans"), "button", tour.color, tour.name)]),
  ];
  for (const [tour, button] of buttons) button.onclick = () => chooseTour(tour);
  watchers.push(() => {
    for (const [tour, button] of buttons) set(button, { "aria-pressed": tour === state.tour });
    for (const body of byId("itinerary").querySelectorAll("tbody")) body.hidden = isFaded(Number(body.dataset.tour));
    document.body.classList.toggle("one-van", state.tour !== null);
    byId("print").textContent = state.tour === null ? "Print all" : `Print van ${vanNumber(state.tour)}`;
  });
}

watchers.push(() => document.body.classList.toggle("driver", state.tour !== null || plan.tours.length === 1));
addEventListener("hashchange", () => show({ tour: wantedTour() }));
