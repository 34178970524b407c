param noise{i in 0..20, j in 0..30} := ((i * 131 + j * 71 + 7) ^ 2 + i * j * 17) mod 1009;
var load{1..20, 1..30} >= 0;
s.t. supply{i in 1..20}: sum{j in 1..30} load[i, j] <= 61 + noise[i, 0] mod 40;
s.t. demand{j in 1..30}: sum{i in 1..20} load[i, j] >= 21 + noise[0, j] mod 40;
minimize cost: sum{i in 1..20, j in 1..30} (1 + noise[i, j] mod 90) * load[i, j];
solve;
printf "%d\n", round(cost);
end;
