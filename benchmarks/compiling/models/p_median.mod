set Customers; param cx{Customers}; param cy{Customers}; param demand{Customers};
set Sites; param sx{Sites}; param sy{Sites};
table customers IN "CSV" "customers.csv": Customers <- [i], cx, cy, demand;
table sites IN "CSV" "sites.csv": Sites <- [j], sx, sy;

var open{Sites} binary;
var serve{Customers, Sites} >= 0;

minimize cost:
    sum{i in Customers, j in Sites} demand[i] * sqrt((cx[i] - sx[j])^2 + (cy[i] - sy[j])^2) * serve[i,j];
s.t. served{i in Customers}: sum{j in Sites} serve[i,j] = 1;
s.t. if_open{i in Customers, j in Sites}: serve[i,j] <= open[j];
s.t. opened: sum{j in Sites} open[j] = 10;
end;
