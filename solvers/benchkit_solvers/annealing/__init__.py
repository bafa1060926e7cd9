"""`anneal`: a constructive schedule and simulated annealing, for problems with no other heuristic.

solver          the choice among the four searches
cooling         the temperature and the budget, which they share
list_search     any project or shop, as a list of activities; on `problem`, `decoding`, `placing`,
                `timetable`, `staffing`, `values` and `moves`
job_insertion   job shops with blocking, no waiting or lags; on `alternative_graph`
factories       distributed flow shops
due_date        one machine with a common due date
"""
