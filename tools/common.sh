# shellcheck shell=bash
# Shared by the commands of ./dev, which run in the project's root.
set -euo pipefail

jobs=${OOMOGA_JOBS:-$(nproc)}
export PATH=$PWD/.venv/bin:$PATH
export CCACHE_BASEDIR=$PWD CCACHE_NOHASHDIR=1

# Installs those Debian packages, listed in the given files, that are missing.
install_packages() {
  local package present missing=() sudo=()
  # What another package provides counts: NodeSource's nodejs provides npm, and conflicts with it.
  present=$(dpkg-query -W -f '${db:Status-Status} ${Package} ${Provides}\n' |
    sed -n 's/^installed //p' | tr ', ' '\n')
  while read -r package; do
    grep -qxF "$package" <<<"$present" || missing+=("$package")
  done < <(grep -hvE '^(#|$)' "$@")
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# Installs the given requirement files into .venv, unless it has them as they are now.
install_requirements() {
  local file stamp options=()
  [[ -x .venv/bin/pip ]] || /usr/bin/python3 -m venv .venv
  stamp=.venv/installed-$(cat "$@" | sha256sum | cut -c1-16)
  [[ ! -e $stamp ]] || return 0
  for file; do options+=(-r "$file"); done
  .venv/bin/pip install -q --disable-pip-version-check "${options[@]}"
  touch "$stamp"
}

install_test_tools() {
  install_packages tools/packages/build.txt tools/packages/test*.txt
  install_requirements tools/requirements/test*.txt
}

# configure FOLDER [CMAKE_OPTION...]
configure() {
  local options=()
  if command -v ccache >/dev/null; then options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache); fi
  if command -v mold >/dev/null; then options+=(-DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=mold); fi
  cmake -S . -B "$1" -G Ninja --log-level=WARNING "${options[@]}" "${@:2}" >/dev/null
}

# compile FOLDER [TARGET...]
compile() {
  ninja -C "$1" -j "$jobs" "${@:2}"
}

# Lists the project's files that match the given patterns, committed or not.
project_files() {
  local file
  git ls-files --cached --others --exclude-standard -- "$@" | while read -r file; do
    if [[ -e $file ]]; then echo "$file"; fi
  done
}
