var debt{1..20, 0..360} >= 0;
var payment{1..20};
s.t. loan{r in 1..20}: debt[r, 0] = 120000;
s.t. month{r in 1..20, m in 1..360}: debt[r, m] = debt[r, m - 1] * (2000 + r) / 2000 - payment[r];
s.t. cleared{r in 1..20}: debt[r, 360] = 0;
solve;
printf "%d\n", sum{r in 1..20} round(100 * payment[r]);
end;
