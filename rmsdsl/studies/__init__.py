"""Studies of many solves: Pareto fronts and scenario sweeps."""
