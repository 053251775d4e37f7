"""The evaluator of any problem: a tour is a list of tasks, and a customer gets its sortie when it is inserted.

A task is a drive, a service or charge, a launch or a retrieve. `listing` turns an order into tasks, `timing` plays
them through by the rules, and `amounts` chooses what they charge; only these three decide what is feasible. Where a
tour has a start or breaks to choose, `shifts` times it for a few choices of `breaks` and `starts`, and keeps the best.

`slack` says what room the tasks leave. From that `driving`, `flying` and `crossing` estimate what a change costs, and
`placing` tries the `shortlist` of the cheapest insertions. `loading` follows the cargo, and `room` says where more
fits. `ruling` brings in further rules.
`stations`, `reloads` and `mending` keep tours feasible, `refitting` gives them cheaper trucks, and `judging`
adds them up to their `value`. `leanings` vary the repairs.
"""
