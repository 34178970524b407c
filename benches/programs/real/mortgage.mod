var debt{1..3, 0..360} >= 0;
var payment{1..3};
s.t. loan{r in 1..3}: debt[r, 0] = 120000;
s.t. month{r in 1..3, m in 1..360}: debt[r, m] = debt[r, m - 1] * (200 + r) / 200 - payment[r];
s.t. cleared{r in 1..3}: debt[r, 360] = 0;
solve;
printf "%d\n", sum{r in 1..3} round(100 * payment[r]);
end;
