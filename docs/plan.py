"""Draws plan.png, the README's picture, from the bundled working day."""

from pathlib import Path

import voltwing as vw
from voltwing_plugins.report.plots import plot_plan
from voltwing_plugins.report.totals import totals

if __name__ == "__main__":
    docs = Path(__file__).parent
    examples = docs.parent / "examples"
    problem = vw.read(examples / "day.csv", overrides=vw.read_toml(examples / "day.toml"))
    plan = vw.solve(problem, iterations=20_000).plan
    longest_min = totals(problem, plan).longest_drone_wait_min
    figure = plot_plan(problem, plan)
    figure.suptitle(
        f"examples/day.csv: cost {plan.objective:.2f}; the longest wait of a drone is {longest_min:.1f} min",
        fontweight="bold",
    )
    figure.set_size_inches(14, 7)  # so wide that a wait of a few minutes shows in a whole day
    figure.savefig(docs / "plan.png", dpi=110)
