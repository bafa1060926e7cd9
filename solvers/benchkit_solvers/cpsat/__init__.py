"""A CP-SAT model of every feature and objective.

`model` has the variables. Each other module adds one kind of constraint to them, through a function
that is listed in `_MODEL_PARTS` in `building`.
"""
