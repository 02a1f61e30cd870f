"""The models in Pyoframe: `python with_pyoframe.py MODEL FILE`, in the folder of the data."""

import sys

import polars as pl
import pyoframe as pf

# Its performance tips: Polars frames, integer labels, and these two settings.
pf.Config.maintain_order = False
pf.Config.disable_extras_checks = True


def crms():
    work, changes, kinds, cells, trips, needs = (
        pl.read_csv(f"{name}.csv") for name in ("work", "changes", "kinds", "cells", "trips", "needs")
    )
    i, t, m = (work.select(key).unique() for key in "itm")
    h, moves, last = kinds.select("h"), trips.select("j", "j1"), work["t"].max()
    minutes, types = (pf.Param(work.select("i", "t", "m", column)) for column in ("minutes", "types"))
    install, remove = (pf.Param(changes.select("m", "h", column)) for column in ("install", "remove"))
    trip, able = pf.Param(trips), types.map(cells)

    def early(x, skip=1):
        return x.filter(pl.col("t") <= last - skip)

    def later(x):
        return x.filter(pl.col("t") > 1).with_columns(pl.col("t") - 1)

    model = pf.Model("highs")
    model.F, model.D = pf.Variable(i, moves, t, vtype="binary"), pf.Variable(h, moves, t, vtype="binary")
    model.W, model.S = pf.Variable(m, i, t, vtype="binary"), pf.Variable(m, i, h, t, vtype="binary")
    model.V, model.X, model.Y = (pf.Variable(m, h, t, vtype="binary") for _ in range(3))
    F, D, W, V, X, Y, S = (getattr(model, name).to_expr() for name in "FDWVXYS")
    changing = install * X + remove * Y
    model.c2 = W.sum("m") == 1
    model.c3 = S.map(kinds) == W * pf.Set(needs)
    model.c4 = S.sum("i") >= V
    model.c5 = V.over("i") >= S
    model.c6 = V.sum("m") <= 1
    model.c7 = types >= W
    model.c8 = V.sum("h") <= 20
    model.c9 = V.sum("m").map(kinds) <= pf.Param(kinds.group_by("k").len()).over("t")
    model.c10 = V.pick(t=1) <= X.pick(t=1)
    model.c11 = V.pick(t=last) <= Y.pick(t=last)
    model.c12 = later(X) >= later(V) - early(V)
    model.c13 = early(Y) >= early(V) - later(V)
    model.c14 = early(F) <= early(able).over("j1")
    model.c15 = early(F, 2) <= early(later(able), 2).rename({"j": "j1"}).over("j")
    for name, place, move in (("part", W, F), ("module", V, D)):
        leaving, arriving = move.sum("j1"), move.sum("j").rename({"j1": "j"})
        setattr(model, f"{name}_leaves", early(place) <= early(leaving).map(cells))
        setattr(model, f"{name}_ends", place.pick(t=last) <= arriving.pick(t=last - 1).map(cells))
        setattr(model, f"{name}_moves", early(leaving).sum("j") == 1)
        setattr(model, f"{name}_flows", early(arriving, 2) == early(later(leaving), 2))
    model.c20 = changing.sum("h") + (W * minutes).sum("i") <= 240
    model.c25 = changing.sum("m") + (D * trip).sum("j", "j1") + (S * minutes).sum("m", "i") <= 240
    model.minimize = changing.sum() + (early(F) * trip).sum() + (early(D) * trip).sum()
    return model


def p_median():
    customers, sites = pl.read_csv("customers.csv"), pl.read_csv("sites.csv")
    distance = ((pl.col("cx") - pl.col("sx")) ** 2 + (pl.col("cy") - pl.col("sy")) ** 2).sqrt()
    cost = customers.join(sites, how="cross").select("i", "j", cost=pl.col("demand") * distance)
    model = pf.Model("highs")
    model.is_open = pf.Variable(sites.select("j"), vtype="binary")
    model.serve = pf.Variable(cost.select("i", "j"), lb=0)
    model.served = model.serve.sum("j") == 1
    model.if_open = model.serve <= model.is_open.over("i")
    model.opened = model.is_open.sum() == 10
    model.minimize = (pf.Param(cost) * model.serve).sum()
    return model


def flow():
    arcs, supply = pl.read_csv("arcs.csv"), pf.Param(pl.read_csv("supplies.csv"))
    model = pf.Model("highs")
    model.flow = pf.Variable(arcs.select("a", "b"), pl.DataFrame({"k": range(1, 5)}), lb=0)
    model.conserve = model.flow.sum("b").rename({"a": "n"}) - model.flow.sum("a").rename({"b": "n"}) == supply
    model.share = model.flow.sum("k") <= pf.Param(arcs.select("a", "b", "capacity"))
    model.minimize = (pf.Param(arcs.select("a", "b", "cost")) * model.flow).sum()
    return model


if __name__ == "__main__":
    {"crms": crms, "p_median": p_median, "flow": flow}[sys.argv[1]]().write(sys.argv[2])
