#!/usr/bin/env bash
source tools/common.sh

project_files '*.cc' '*.h' | xargs clang-format --dry-run --Werror
ruff check -q .
ruff format -q --check .
(cd proto && buf lint && buf format --diff --exit-code)
project_files '*.sh' '*.sbatch' dev .ci/run 'tools/commands/*' | xargs shellcheck -x
