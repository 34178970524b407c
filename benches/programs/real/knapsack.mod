param noise{i in 0..6, j in 0..24} := ((i * 131 + j * 71 + 7) ^ 2 + i * j * 17) mod 1009;
var x{1..24} >= 0;
var item{1..20} integer, >= 0, <= 3;
s.t. whole{j in 1..20}: x[j] = item[j];
s.t. limit{i in 1..6}: sum{j in 1..24} (1 + noise[i, j] mod 50) * x[j] <= 401 + noise[i, 0] mod 100;
maximize gain: sum{j in 1..24} (1 + noise[0, j] mod 50) * x[j];
solve;
printf "%d\n", round(1000 * gain);
end;
