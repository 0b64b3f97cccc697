# The distance from (0.35, 0.15, 0.3, 0.1, 0.1, 0), less that of the nearest legal point, which moves a and b down
# by 0.1 each and the others up by 0.05.
BEGIN { FS = ","; split("0.35,0.15,0.3,0.1,0.1,0", ideal); print "id,value" }
NR > 1 {
  square = 0
  for (i = 1; i <= 6; ++i) square += ($(i + 1) - ideal[i]) ^ 2
  printf "%s,%.17g\n", $1, sqrt(square) - sqrt(0.03)
}
