# Yields that are mostly poor: effects of each level and of two pairs, through a logistic curve, plus an error of up to 4.
# A fixed, irregular number from -1 to 1.
function effect(key) { return sin(key * key * 12.9898) }
BEGIN { FS = ","; print "id,value" }
NR > 1 {
  own = effect($2) + effect(20 + $3) + effect(40 + $4) + effect(60 + $5)
  pairs = effect(100 + 10 * $2 + $4) + effect(300 + 10 * $3 + $5)
  error = effect(1000 + (($2 * 11 + $3) * 9 + $4) * 7 + $5)
  printf "%s,%.2f\n", $1, 100 / (1 + exp(3.5 - own - 0.25 * pairs)) + 4 * error
}
