"""The stages of a run, the plan that says which are needed, and the launch of the workflow that runs them."""

CFD = ("mesh", "flow", "impacts", "erosion")
"""The stages that a run can stop after, and that cases can share."""
