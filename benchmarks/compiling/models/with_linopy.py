"""The models in linopy: `python with_linopy.py MODEL FILE`, in the folder of the data."""

import sys

import linopy
import numpy as np
import pandas as pd
import xarray as xr

# `sparse=True` needs this, and builds all three models faster and in less memory than the default.
linopy.options["semantics"] = "v1"


def table(name, keys):
    return pd.read_csv(f"{name}.csv", index_col=keys).to_xarray()


def crms():
    work, changes = table("work", ["i", "t", "m"]), table("changes", ["m", "h"])
    kind, cell, trip = table("kinds", "h").k, table("cells", "m").j, table("trips", ["j", "j1"]).trip
    i, t, m, h = work.indexes["i"], work.indexes["t"], work.indexes["m"], kind.indexes["h"]
    j, j1, k = trip.indexes["j"], trip.indexes["j1"], pd.Index(np.unique(kind), name="k")
    needs = pd.read_csv("needs.csv", index_col=["i", "t", "m", "k"]).assign(G=1).G.to_xarray()
    needs = needs.reindex(i=i, t=t, m=m, k=k).fillna(0)
    able = work.types.groupby(cell).sum()

    def early(x, last=1):
        return x.isel(t=slice(None, -last))

    def later(x):
        return x.isel(t=slice(1, None)).assign_coords(t=t[:-1])

    def period(x, place):
        return x.isel(t=place, drop=True)

    def at_machine(x, side):
        return x.sel({side: cell.values}).rename({side: "m"}).assign_coords(m=m)

    model = linopy.Model(sparse=True)
    F, D, W, V, X, Y, S = (
        model.add_variables(binary=True, coords=coords)
        for coords in ([i, j, j1, t], [h, j, j1, t], [m, i, t], *[[m, h, t]] * 3, [m, i, h, t])
    )
    add = model.add_constraints
    changing = changes.install * X + changes.remove * Y
    add(W.sum("m") == 1)
    add(S.groupby(kind).sum() - W * needs == 0)
    add(V - S.sum("i") <= 0)
    add(S - V <= 0)
    add(V.sum("m") <= 1)
    add(work.types >= W)
    add(V.sum("h") <= 20)
    add(V.sum("m").groupby(kind).sum() <= xr.ones_like(kind).groupby(kind).sum())
    add(period(V, 0) - period(X, 0) <= 0)
    add(period(V, -1) - period(Y, -1) <= 0)
    add(later(X) - later(V) + early(V) >= 0)
    add(early(Y) - early(V) + later(V) >= 0)
    add(early(F) <= early(able))
    add(early(F, 2) <= early(later(able)).rename(j="j1"))
    for place, move in ((W, F), (V, D)):
        leaving, arriving = move.sum("j1"), move.sum("j")
        add(early(place) - at_machine(early(leaving), "j") <= 0)
        add(period(place, -1) - at_machine(period(arriving, -2), "j1") <= 0)
        add(early(leaving).sum("j") == 1)
        add(early(arriving, 2).rename(j1="j") - early(later(leaving)) == 0)
    add(changing.sum("h") + (W * work.minutes).sum("i") <= 240)
    add(changing.sum("m") + (D * trip).sum(["j", "j1"]) + (S * work.minutes).sum(["m", "i"]) <= 240)
    model.add_objective(changing.sum() + (early(F) * trip).sum() + (early(D) * trip).sum())
    return model


def p_median():
    customers, sites = table("customers", "i"), table("sites", "j")
    distance = np.sqrt((customers.cx - sites.sx) ** 2 + (customers.cy - sites.sy) ** 2)
    model = linopy.Model(sparse=True)
    is_open = model.add_variables(binary=True, coords=[sites.indexes["j"]])
    serve = model.add_variables(lower=0, coords=[customers.indexes["i"], sites.indexes["j"]])
    model.add_constraints(serve.sum("j") == 1)
    model.add_constraints(serve - is_open <= 0)
    model.add_constraints(is_open.sum() == 10)
    model.add_objective((serve * (customers.demand * distance)).sum())
    return model


def flow():
    arcs = pd.read_csv("arcs.csv").rename_axis("arc").to_xarray()
    nodes, commodities = pd.Index(pd.read_csv("nodes.csv").n), pd.RangeIndex(1, 5, name="k")
    supply = table("supplies", ["n", "k"]).supply.reindex(n=nodes, k=commodities).fillna(0)
    model = linopy.Model(sparse=True)
    amount = model.add_variables(lower=0, coords=[arcs.indexes["arc"], commodities])
    leaving, arriving = (amount.groupby(end.rename("n")).sum() for end in (arcs.a, arcs.b))
    model.add_constraints(leaving - arriving == supply)
    model.add_constraints(amount.sum("k") <= arcs.capacity)
    model.add_objective((amount * arcs.cost).sum())
    return model


if __name__ == "__main__":
    {"crms": crms, "p_median": p_median, "flow": flow}[sys.argv[1]]().to_file(sys.argv[2], progress=False)
