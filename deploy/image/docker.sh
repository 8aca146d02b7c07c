# shellcheck shell=bash
# What check.sh needs of a container engine, from Docker. The caller sets these variables.
: "${image:?}" "${scratch:?}" "${port:?}"
name=oomoga-check-$$

build_image() {
  docker build --tag "$image" --build-arg "OOMOGA_JOBS=${OOMOGA_JOBS:-}" "$@" .
}

set_up() { docker volume create "$name" >/dev/null; }

tear_down() {
  docker rm --force "$name" &>/dev/null || true
  docker volume rm "$name" >/dev/null
}

image_kilobytes() { docker run --rm --user 0 --entrypoint du "$image" -sxk / | cut -f1; }

# Runs a command in a container that has the volume.
run_command() { docker run --rm -v "$name:/var/lib/oomoga" --entrypoint "$1" "$image" "${@:2}"; }

run_entrypoint() { docker run --rm -v "$name:/var/lib/oomoga" "$image" "$@"; }

start_server() {
  docker run --detach --name "$name" -v "$name:/var/lib/oomoga" -p "127.0.0.1:$port:50051" \
    "$image" "$@" >/dev/null
}

healthy() { [[ $(docker inspect --format '{{.State.Health.Status}}' "$name") == healthy ]]; }

# Sends SIGTERM, and returns the server's exit code.
stop_server() {
  local code
  docker stop "$name" >/dev/null
  code=$(docker wait "$name")
  docker rm "$name" >/dev/null
  return "$code"
}
