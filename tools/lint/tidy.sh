#!/usr/bin/env bash
source tools/common.sh

# clang-tidy needs a command for each file, and the generated headers.
configure build-lint -DCMAKE_UNITY_BUILD=OFF
ninja -C build-lint -t targets all | sed -n 's|^\(generated/.*\.pb\.h\):.*|\1|p' |
  xargs ninja -C build-lint >/dev/null
project_files '*.cc' | xargs -P "$jobs" -n 4 clang-tidy -p build-lint --quiet 2>&1 |
  sed '/warnings\? generated\.$/d; /Processing file/d'
