# A slope in a that ends at a = 0.6, beyond which evaluations fail, and a cone about 0.3 in the others.
BEGIN { FS = ","; print "id,value" }
NR > 1 && $2 > 0.6 { print $1 ",nan" }
NR > 1 && $2 <= 0.6 { printf "%s,%.17g\n", $1, 2 * (0.6 - $2) + sqrt(($3 - 0.3) ^ 2 + ($4 - 0.3) ^ 2 + ($5 - 0.3) ^ 2) }
