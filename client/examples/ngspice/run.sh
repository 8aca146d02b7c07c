#!/bin/sh
# Optimizes the amplifier. Needs oomoga and ngspice on the PATH; further flags go to "oomoga run".
here=$(dirname "$0")
exec oomoga run "$here/amplifier.yaml" --template "$here/amplifier.cir" "$@" -- \
  ngspice -b amplifier.cir
