set Nodes;
set Commodities := 1..4;
set Arcs dimen 2; param cost{Arcs}; param capacity{Arcs};
param supply{Nodes, Commodities} default 0;
table nodes IN "CSV" "nodes.csv": Nodes <- [n];
table arcs IN "CSV" "arcs.csv": Arcs <- [a, b], cost, capacity;
table supplies IN "CSV" "supplies.csv": [n, k], supply;

# A slice of Arcs would scan every arc for every node; `data` sorts them out in one pass.
set Out{Nodes} data Arcs(1, 2);
set In{Nodes} data Arcs(2, 1);

var flow{Arcs, Commodities} >= 0;

minimize total: sum{(a,b) in Arcs, k in Commodities} cost[a,b] * flow[a,b,k];
s.t. conserve{n in Nodes, k in Commodities}:
    sum{b in Out[n]} flow[n,b,k] - sum{a in In[n]} flow[a,n,k] = supply[n,k];
s.t. share{(a,b) in Arcs}: sum{k in Commodities} flow[a,b,k] <= capacity[a,b];
end;
