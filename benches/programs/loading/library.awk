# Writes a library of 10,000 functions. Each has three rules and calls the one at half its number.
BEGIN {
  print "step0 _ = 0"
  for (n = 1; n < 10000; n++) {
    printf "step%d :: [int] -> int\n", n
    printf "step%d [] = %d\n", n, n
    printf "step%d [X | Xs] = X + step%d Xs <== X < %d\n", n, n / 2, n
    printf "step%d [X | Xs] = step%d [X - %d | Xs] <== X >= %d\n", n, n / 2, n, n
  }
}
