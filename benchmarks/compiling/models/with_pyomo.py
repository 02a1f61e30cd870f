"""The models in Pyomo: `python with_pyomo.py MODEL FILE`, in the folder of the data."""

import csv
import gc
import math
import sys
from collections import defaultdict
from itertools import product
from pathlib import Path

import pyomo.environ as pyo
from pyomo.environ import quicksum


def table(name, keys):
    """The rows of a CSV file: integer keys, then numbers."""
    with Path(f"{name}.csv").open() as file:
        _, *rows = csv.reader(file)
    return [(*map(int, row[:keys]), *map(float, row[keys:])) for row in rows]


def crms():
    cell, needs = dict(table("cells", 2)), set(table("needs", 4))
    trip = {(j, j1): time for j, j1, time in table("trips", 2)}
    times = {(m, h): (install, remove) for m, h, install, remove in table("changes", 2)}
    minutes, types, able, units = {}, {}, defaultdict(float), defaultdict(list)
    for i, t, m, time, count in table("work", 3):
        minutes[i, t, m], types[i, t, m] = time, count
        able[i, t, cell[m]] += count
    for h, k in table("kinds", 2):
        units[k].append(h)
    parts, T, _ = max(minutes)
    N, P, M, K = range(1, parts + 1), range(1, T + 1), list(cell), list(units)
    H, J = [h for k in K for h in units[k]], sorted(set(cell.values()))

    model = pyo.ConcreteModel()
    domains = (N, J, J, P), (H, J, J, P), (M, N, P), *[(M, H, P)] * 3, (M, N, H, P)
    F, D, W, V, X, Y, S = variables = [pyo.Var(*sets, domain=pyo.Binary) for sets in domains]
    for name, variable in zip("FDWVXYS", variables, strict=True):
        model.add_component(name, variable)

    def add(name, *sets, rule):
        model.add_component(name, pyo.Constraint(*sets, rule=rule))

    def changing(m, h, t):
        return times[m, h][0] * X[m, h, t] + times[m, h][1] * Y[m, h, t]

    def modules_needed(_, i, t, m, k):
        return quicksum(S[m, i, h, t] for h in units[k]) == (W[m, i, t] if (i, t, m, k) in needs else 0)

    def machine_time(_, m, t):
        working = quicksum(minutes[i, t, m] * W[m, i, t] for i in N if minutes[i, t, m])
        return quicksum(changing(m, h, t) for h in H) + working <= 240

    def module_time(_, h, t):
        travel = quicksum(time * D[h, j, j1, t] for (j, j1), time in trip.items() if time)
        working = quicksum(minutes[i, t, m] * S[m, i, h, t] for m in M for i in N if minutes[i, t, m])
        return quicksum(changing(m, h, t) for m in M) + travel + working <= 240

    def add_moves(name, things, place, move):
        def leaving(x, j, t):
            return quicksum(move[x, j, j1, t] for j1 in J)

        def arriving(x, j, t):
            return quicksum(move[x, j1, j, t] for j1 in J)

        add(f"{name}1", things, M, P[:-1], rule=lambda _, x, m, t: place[m, x, t] <= leaving(x, cell[m], t))
        add(f"{name}2", things, M, rule=lambda _, x, m: place[m, x, T] <= arriving(x, cell[m], T - 1))
        add(f"{name}3", things, P[:-1], rule=lambda _, x, t: quicksum(leaving(x, j, t) for j in J) == 1)
        add(f"{name}4", things, J, P[:-2], rule=lambda _, x, j, t: arriving(x, j, t) == leaving(x, j, t + 1))

    add("c2", P, N, rule=lambda _, t, i: quicksum(W[m, i, t] for m in M) == 1)
    add("c3", N, P, M, K, rule=modules_needed)
    add("c4", M, H, P, rule=lambda _, m, h, t: V[m, h, t] <= quicksum(S[m, i, h, t] for i in N))
    add("c5", N, M, H, P, rule=lambda _, i, m, h, t: S[m, i, h, t] <= V[m, h, t])
    add("c6", H, P, rule=lambda _, h, t: quicksum(V[m, h, t] for m in M) <= 1)
    add("c7", M, N, P, rule=lambda _, m, i, t: W[m, i, t] <= types[i, t, m])
    add("c8", M, P, rule=lambda _, m, t: quicksum(V[m, h, t] for h in H) <= 20)
    add("c9", K, P, rule=lambda _, k, t: quicksum(V[m, h, t] for m in M for h in units[k]) <= len(units[k]))
    add("c10", M, H, rule=lambda _, m, h: V[m, h, 1] <= X[m, h, 1])
    add("c11", M, H, rule=lambda _, m, h: V[m, h, T] <= Y[m, h, T])
    add("c12", M, H, P[:-1], rule=lambda _, m, h, t: X[m, h, t + 1] >= V[m, h, t + 1] - V[m, h, t])
    add("c13", M, H, P[:-1], rule=lambda _, m, h, t: Y[m, h, t] >= V[m, h, t] - V[m, h, t + 1])
    add("c14", N, J, J, P[:-1], rule=lambda _, i, j, j1, t: F[i, j, j1, t] <= able[i, t, j])
    add("c15", N, J, J, P[:-2], rule=lambda _, i, j, j1, t: F[i, j, j1, t] <= able[i, t + 1, j1])
    add_moves("part", N, W, F)
    add_moves("module", H, V, D)
    add("c20", M, P, rule=machine_time)
    add("c25", H, P, rule=module_time)
    travel = quicksum(
        time * move[x, j, j1, t]
        for things, move in ((N, F), (H, D))
        for x, ((j, j1), time), t in product(things, trip.items(), P[:-1])
        if time
    )
    model.total = pyo.Objective(expr=quicksum(changing(*key) for key in product(M, H, P)) + travel)
    return model


def p_median():
    customers, sites = table("customers", 1), table("sites", 1)
    model = pyo.ConcreteModel()
    model.N, model.J = (
        pyo.Set(initialize=[c[0] for c in customers]),
        pyo.Set(initialize=[s[0] for s in sites]),
    )
    model.is_open = is_open = pyo.Var(model.J, domain=pyo.Binary)
    model.serve = serve = pyo.Var(model.N, model.J, domain=pyo.NonNegativeReals)
    model.served = pyo.Constraint(model.N, rule=lambda _, i: quicksum(serve[i, j] for j in model.J) == 1)
    model.if_open = pyo.Constraint(model.N, model.J, rule=lambda _, i, j: serve[i, j] <= is_open[j])
    model.opened = pyo.Constraint(expr=quicksum(is_open.values()) == 10)
    costs = (d * math.hypot(x - u, y - v) * serve[i, j] for i, x, y, d in customers for j, u, v in sites)
    model.cost = pyo.Objective(expr=quicksum(costs))
    return model


def flow():
    arcs = {(a, b): (cost, capacity) for a, b, cost, capacity in table("arcs", 2)}
    supply = {(n, k): amount for n, k, amount in table("supplies", 2)}
    nodes, K = [n for (n,) in table("nodes", 1)], range(1, 5)
    heads, tails = defaultdict(list), defaultdict(list)
    for a, b in arcs:
        heads[a].append(b)
        tails[b].append(a)

    def conserve(_, n, k):
        leaving, arriving = quicksum(x[n, b, k] for b in heads[n]), quicksum(x[a, n, k] for a in tails[n])
        return leaving - arriving == supply.get((n, k), 0)

    model = pyo.ConcreteModel()
    model.arcs = pyo.Set(initialize=list(arcs), dimen=2)
    model.x = x = pyo.Var(model.arcs, K, domain=pyo.NonNegativeReals)
    model.conserve = pyo.Constraint(nodes, K, rule=conserve)
    model.share = pyo.Constraint(
        model.arcs, rule=lambda _, a, b: quicksum(x[a, b, k] for k in K) <= arcs[a, b][1]
    )
    model.total = pyo.Objective(
        expr=quicksum(cost * x[a, b, k] for (a, b), (cost, _) in arcs.items() for k in K)
    )
    return model


if __name__ == "__main__":
    # The collector would walk millions of live objects again and again.
    gc.disable()
    {"crms": crms, "p_median": p_median, "flow": flow}[sys.argv[1]]().write(sys.argv[2])
