"""A course for nbgrader: an assignment from each paper's workshop, and a contest."""
