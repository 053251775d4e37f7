"""The contract of each kind of plugin: how its cases are drawn, and the rules that they are held to."""

from . import along, chargers, constraints, node_fields, objectives, operators, solvers, variants

CONTRACTS = {
    **operators.CONTRACTS,
    "charger": chargers.CONTRACT,
    "constraint": constraints.CONTRACT,
    "rule": along.CONTRACT,
    "objective": objectives.CONTRACT,
    "node-field": node_fields.CONTRACT,
    "solver": solvers.CONTRACT,
    "variant": variants.CONTRACT,
}
