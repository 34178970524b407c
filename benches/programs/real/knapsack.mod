param noise{i in 0..10, j in 0..46} := ((i * 131 + j * 71 + 7) ^ 2 + i * j * 17) mod 1009;
var x{1..46} >= 0;
var item{1..40} integer, >= 0, <= 3;
s.t. whole{j in 1..40}: x[j] = item[j];
s.t. limit{i in 1..10}: sum{j in 1..46} (1 + noise[i, j] mod 50) * x[j] <= 901 + noise[i, 0] mod 100;
maximize gain: sum{j in 1..46} (1 + noise[0, j] mod 50) * x[j];
solve;
printf "%d\n", round(1000 * gain);
end;
