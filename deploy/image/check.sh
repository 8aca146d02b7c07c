# shellcheck shell=bash
# Uses the image as an operator would, through the functions of docker.sh or buildah.sh.
: "${scratch:?}" "${port:?}"
credentials=/var/lib/oomoga/credentials

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

serve() {
  start_server --credentials "$credentials"
  for _ in {1..120}; do
    if healthy; then return; fi
    sleep 0.5
  done
  fail "the health check does not pass"
}

client() {
  OOMOGA_SERVER=127.0.0.1:$port OOMOGA_TLS_CA=$scratch/tls.crt OOMOGA_TOKEN_FILE=$scratch/token \
    build/bin/oomoga "$@"
}

# Prints the front of every job that the check has made.
fronts() {
  client front uf
  client front beam
}

check_image() {
  local megabytes file
  megabytes=$(($(image_kilobytes) * 1024 / 1000000))
  ((megabytes < 200)) || fail "the image has $megabytes MB"
  [[ $(run_command id -u) == 10001 ]] || fail "the image does not run as its own user"
  [[ $(run_entrypoint 2>&1) == *"refusing to listen"* ]] || fail "it starts without credentials"

  run_entrypoint credentials "$credentials" >/dev/null
  for file in token tls.crt; do run_command cat "$credentials/$file" >"$scratch/$file"; done
  serve
  client run --name uf --problem UF1 --evaluations 30000 --seed 1 --out "$scratch/uf.csv"
  client run deploy/compose/job.yaml --parallel 2 --out "$scratch/beam.csv" \
    -- "$PWD/deploy/compose/simulate.sh" '{width}' '{height}'
  fronts >"$scratch/before"
  (($(wc -l <"$scratch/before") > 20)) || fail "the fronts are nearly empty"
  stop_server || fail "SIGTERM does not stop the server cleanly"
  if healthy 2>/dev/null; then fail "the health check passes without a server"; fi

  serve
  fronts >"$scratch/after"
  cmp "$scratch/before" "$scratch/after" || fail "the jobs differ after a restart"
  stop_server || fail "SIGTERM does not stop the server cleanly"
  echo "The image has $megabytes MB, ran both jobs, and kept them across a restart."
}
