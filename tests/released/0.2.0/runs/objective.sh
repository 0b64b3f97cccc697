#!/bin/sh
if [ -e gate ] && [ "$SOBER_ROUND" = "$(cat gate)" ] && [ "$SOBER_ID" -ge 5 ]; then exec sleep 60; fi
echo "$SOBER_ROUND $SOBER_ID" >>calls
[ "$SOBER_ID" = 2 ] && echo "the solver diverged" >&2 && exit 1
awk -v x="$1" -v n="$2" -v solvent="$3" 'BEGIN { print (x - 0.3) ^ 2 + (n - 4) ^ 2 / 20 + (solvent == "water") }'
