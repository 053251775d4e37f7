"""Draws plan.png, the README's picture, from the bundled stop list."""

from pathlib import Path

import attrs

import voltwing as vw
from voltwing_plugins.report.plots import plot_plan

if __name__ == "__main__":
    docs = Path(__file__).parent
    problem = attrs.evolve(vw.read(docs.parent / "examples" / "stops.csv", "phevtspd"), name="examples/stops.csv")
    plot_plan(problem, vw.solve(problem, iterations=5000).plan).savefig(docs / "plan.png", dpi=110)
