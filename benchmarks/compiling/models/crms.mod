set H; param kind{H};
set M; param cell{M};
set Trips dimen 2; param trip{Trips};
set Work dimen 3; param minutes{Work}; param types{Work};
set Needs dimen 4;
param install{M, H}; param remove{M, H};
table kinds IN "CSV" "kinds.csv": H <- [h], kind ~ k;
table cells IN "CSV" "cells.csv": M <- [m], cell ~ j;
table trips IN "CSV" "trips.csv": Trips <- [j, j1], trip;
table work IN "CSV" "work.csv": Work <- [i, t, m], minutes, types;
table needs IN "CSV" "needs.csv": Needs <- [i, t, m, k];
table changes IN "CSV" "changes.csv": [m, h], install, remove;

param T := max{(i,t,m) in Work} t;
set P := 1..T;
set I := setof{(i,t,m) in Work} i;
set J := setof{m in M} cell[m];
set K := setof{h in H} kind[h];
set Units{k in K} := {h in H: kind[h] = k};
param able{i in I, t in P, j in J} := sum{m in M: cell[m] = j} types[i,t,m];

var F{I, J, J, P} binary;
var D{H, J, J, P} binary;
var W{M, I, P} binary;
var V{M, H, P} binary;
var X{M, H, P} binary;
var Y{M, H, P} binary;
var S{M, I, H, P} binary;

minimize total: sum{m in M, h in H, t in P} (install[m,h] * X[m,h,t] + remove[m,h] * Y[m,h,t])
    + sum{(j,j1) in Trips, t in 1..T-1} trip[j,j1] * (sum{i in I} F[i,j,j1,t] + sum{h in H} D[h,j,j1,t]);

s.t. c2{t in P, i in I}: sum{m in M} W[m,i,t] = 1;
s.t. c3{(i,t,m) in Work, k in K}: sum{h in Units[k]} S[m,i,h,t] = if (i,t,m,k) in Needs then W[m,i,t];
s.t. c4{m in M, h in H, t in P}: V[m,h,t] <= sum{i in I} S[m,i,h,t];
s.t. c5{i in I, m in M, h in H, t in P}: S[m,i,h,t] <= V[m,h,t];
s.t. c6{h in H, t in P}: sum{m in M} V[m,h,t] <= 1;
s.t. c7{(i,t,m) in Work}: W[m,i,t] <= types[i,t,m];
s.t. c8{m in M, t in P}: sum{h in H} V[m,h,t] <= 20;
s.t. c9{k in K, t in P}: sum{m in M, h in Units[k]} V[m,h,t] <= card(Units[k]);
s.t. c10{m in M, h in H}: V[m,h,1] <= X[m,h,1];
s.t. c11{m in M, h in H}: V[m,h,T] <= Y[m,h,T];
s.t. c12{m in M, h in H, t in 1..T-1}: X[m,h,t+1] >= V[m,h,t+1] - V[m,h,t];
s.t. c13{m in M, h in H, t in 1..T-1}: Y[m,h,t] >= V[m,h,t] - V[m,h,t+1];
s.t. c14{i in I, j in J, j1 in J, t in 1..T-1}: F[i,j,j1,t] <= able[i,t,j];
s.t. c15{i in I, j in J, j1 in J, t in 1..T-2}: F[i,j,j1,t] <= able[i,t+1,j1];
s.t. c16{i in I, m in M, t in 1..T-1}: W[m,i,t] <= sum{j1 in J} F[i,cell[m],j1,t];
s.t. c17{i in I, m in M}: W[m,i,T] <= sum{j in J} F[i,j,cell[m],T-1];
s.t. c18{i in I, t in 1..T-1}: sum{j in J, j1 in J} F[i,j,j1,t] = 1;
s.t. c19{i in I, j in J, t in 1..T-2}: sum{j1 in J} F[i,j1,j,t] = sum{j1 in J} F[i,j,j1,t+1];
s.t. c20{m in M, t in P}: sum{h in H} (install[m,h] * X[m,h,t] + remove[m,h] * Y[m,h,t])
    + sum{i in I} minutes[i,t,m] * W[m,i,t] <= 240;
s.t. c21{h in H, m in M, t in 1..T-1}: V[m,h,t] <= sum{j1 in J} D[h,cell[m],j1,t];
s.t. c22{h in H, m in M}: V[m,h,T] <= sum{j in J} D[h,j,cell[m],T-1];
s.t. c23{h in H, t in 1..T-1}: sum{j in J, j1 in J} D[h,j,j1,t] = 1;
s.t. c24{h in H, j in J, t in 1..T-2}: sum{j1 in J} D[h,j1,j,t] = sum{j1 in J} D[h,j,j1,t+1];
s.t. c25{h in H, t in P}: sum{m in M} (install[m,h] * X[m,h,t] + remove[m,h] * Y[m,h,t])
    + sum{(j,j1) in Trips} trip[j,j1] * D[h,j,j1,t] + sum{m in M, i in I} minutes[i,t,m] * S[m,i,h,t] <= 240;
end;
