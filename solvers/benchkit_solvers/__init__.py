"""The solvers that come with benchkit. They are ordinary plugins.

The algorithms are in `projects`, `shops`, `annealing`, `branching` and `cpsat`. `portfolio`
combines them into `auto`, and `external` calls other people's solvers. The modules beside these
packages contain what they share. docs/solvers.md says how to add a solver.

Each solver takes the instance and a `benchkit.Run`, and then the options that its docstring lists.
A search returns nothing: it hands every improvement to `run.report`.
"""
