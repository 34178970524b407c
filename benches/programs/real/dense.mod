param noise{i in 0..60, j in 0..60} := ((i * 131 + j * 71 + 7) ^ 2 + i * j * 17) mod 1009;
var x{1..60} >= 0;
s.t. limit{i in 1..60}: sum{j in 1..60} (1 + noise[i, j] mod 50) * x[j] <= 1001 + noise[i, 0] mod 500;
maximize gain: sum{j in 1..60} (1 + noise[0, j] mod 50) * x[j];
solve;
printf "%d\n", round(1000 * gain);
end;
