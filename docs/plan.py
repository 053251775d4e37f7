"""Draws plan.png, the README's picture, from the bundled working day."""

from pathlib import Path

import attrs

import voltwing as vw
from voltwing_plugins.report.plots import plot_plan

if __name__ == "__main__":
    docs = Path(__file__).parent
    examples = docs.parent / "examples"
    day = vw.read(examples / "day.csv", overrides=vw.read_toml(examples / "day.toml"))
    problem = attrs.evolve(day, name="examples/day.csv")
    figure = plot_plan(problem, vw.solve(problem, iterations=20_000).plan)
    figure.set_size_inches(14, 7)  # so wide that a wait of a few minutes shows in a whole day
    figure.savefig(docs / "plan.png", dpi=110)
