#!/usr/bin/env bash
source tools/common.sh

# clang-tidy needs the generated headers, which come with the build.
configure build -DOOMOGA_TESTS=ON
compile build
project_files '*.cc' | xargs -P "$jobs" -n 4 clang-tidy -p build --quiet 2>&1 |
  sed '/warnings\? generated\.$/d; /Processing file/d'
