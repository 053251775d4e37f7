"""What differs between the kinds of plugin. Each has a template here: the plugin, a line `# tests`, and its tests."""

from typing import NamedTuple


class Kind(NamedTuple):
    """A kind's words in a sentence, its hook, the type that the hook lists, and a command that uses the plugin."""

    words: str
    hook: str
    annotation: str
    use: str


_SOLVE = "solve problem.json"
KINDS = {
    "destroy": Kind("destroy operator", "destroy_operators", "vw.Destroy", f"{_SOLVE} --destroy string,$name"),
    "repair": Kind("repair operator", "repair_operators", "vw.Repair", f"{_SOLVE} --repair cheapest,$name"),
    "move": Kind("move", "moves", "vw.Move", f"{_SOLVE} --param moves=$name"),
    "construction": Kind("construction", "constructions", "vw.Construction", f"{_SOLVE} --param construction=$name"),
    "selection": Kind("selection", "selections", "type[vw.Selection]", f"{_SOLVE} --param selection=$name"),
    "acceptance": Kind("acceptance", "acceptances", "type[vw.Acceptance]", f"{_SOLVE} --param acceptance=$name"),
    "evaluator": Kind("evaluator", "evaluators", "type[vw.Evaluator]", "plugins evaluator"),
    "rule": Kind("rule", "constraints", "type[vw.Constraint]", f"{_SOLVE} --with $name"),
    "charger": Kind("charger", "chargers", "type[vw.Charger]", f"{_SOLVE} --set chargers.default.type=$name"),
    "constraint": Kind("constraint", "constraints", "type[vw.Constraint]", f"{_SOLVE} --with $name"),
    "objective": Kind("objective", "objectives", "type[vw.Objective]", f"{_SOLVE} --set objective=$name"),
    "node-field": Kind("node field", "node_fields", "vw.NodeField", f"{_SOLVE} --set nodes.c1.$name=5"),
    "solver": Kind("solver", "solvers", "type[vw.Solver]", f"{_SOLVE} --solver $name"),
    "variant": Kind("variant", "variants", "vw.Variant", f"{_SOLVE} --variant $name"),
    "reader": Kind("reader", "readers", "vw.Reader", "plugins reader"),
    "plan-reader": Kind("plan reader", "plan_readers", "vw.PlanReader", "plugins plan-reader"),
    "writer": Kind("writer", "writers", "vw.Writer", f"{_SOLVE} -o plan.$name"),
    "roads": Kind("source of roads", "roads", "vw.Roads", f"{_SOLVE} --roads $name"),
    "command": Kind("command", "commands", "object", "$name problem.json"),
}
