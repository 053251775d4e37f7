"""The rules along a tour, as the search knows them. The replay defines them, and tests hold these to it.

Evaluators price insertions from the `clock`, the `shift`, the `load` and the `energy`, and so call those files' kernels
directly. Any further rule is a `vw.Rule`: `rulebook` compiles it, and `following` calls it without knowing it.
"""
