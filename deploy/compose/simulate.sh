#!/bin/sh
# Usage: simulate.sh WIDTH HEIGHT
# A steel cantilever 1 m long with 100 N at its tip: mass in kg and deflection in mm.
awk -v w="$1" -v h="$2" 'BEGIN {
  print "mass =", 7.85e-3 * w * h
  print "deflection =", 4 * 100 * 1000 ^ 3 / (210000 * w * h ^ 3)
}'
