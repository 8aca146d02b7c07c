# shellcheck shell=bash
# What check.sh needs of a container engine, from Buildah. It needs root, but no daemon, kernel
# overlay or registry. The caller sets these variables.
: "${image:?}" "${scratch:?}" "${port:?}"
export STORAGE_DRIVER=vfs BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker
base=localhost/oomoga-base:bookworm

if ((EUID != 0)); then
  echo "No Docker engine answers, and Buildah needs root here: start Docker, or use sudo." >&2
  exit 1
fi
install_packages tools/packages/image.txt

# The like of debian:bookworm-slim: the minimal system without manuals and translations.
make_base() {
  local root=$scratch/base empty folder
  debootstrap --variant=minbase bookworm "$root" >/dev/null
  for folder in doc info locale man; do
    echo "path-exclude /usr/share/$folder/*" >>"$root/etc/dpkg/dpkg.cfg.d/slim"
    find "$root/usr/share/$folder" ! -type d -delete
  done
  find "$root/var/cache/apt" "$root/var/lib/apt/lists" -type f -delete
  empty=$(buildah from scratch)
  buildah add --quiet "$empty" "$root" /
  buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "$empty"
  buildah commit --quiet --rm "$empty" "$base"
}

build_image() {
  buildah inspect --type image "$base" &>/dev/null || make_base
  buildah bud --layers --tag "$image" --build-arg "BASE_IMAGE=$base" \
    --build-arg "OOMOGA_JOBS=${OOMOGA_JOBS:-}" "$@" .
}

# Prints a list from the image's configuration, an element a line.
setting() { buildah inspect --type image "$image" | jq -r ".Docker.config.$1[]"; }

set_up() {
  container=$(buildah from --pull-never "$image")
  mapfile -t entrypoint < <(setting Entrypoint)
  mapfile -t health_check < <(setting 'Healthcheck.Test[1:]')
  # Docker fills a new volume from the image, owner included.
  cp -a "$(buildah mount "$container")/var/lib/oomoga" "$scratch/volume"
  run=(buildah run --volume "$scratch/volume:/var/lib/oomoga")
  # The container shares this machine's network.
  on_port=(--env "OOMOGA_SERVER_LISTEN=127.0.0.1:$port")
}

tear_down() {
  [[ -z ${runner:-} ]] || stop_server || true
  buildah rm "$container" >/dev/null
}

image_kilobytes() { du -sxk "$(buildah mount "$container")" | cut -f1; }

run_command() { "${run[@]}" "$container" -- "$@"; }

run_entrypoint() { run_command "${entrypoint[@]}" "$@"; }

start_server() {
  "${run[@]}" "${on_port[@]}" "$container" -- "${entrypoint[@]}" "$@" </dev/null &
  runner=$!
}

healthy() { "${run[@]}" "${on_port[@]}" "$container" -- "${health_check[@]}" &>/dev/null; }

# Sends SIGTERM to the server itself, the last of Buildah's line of children, and returns its code.
stop_server() {
  local server=$runner started=$runner child
  runner=
  while child=$(pgrep --parent "$server"); do server=$child; done
  kill -TERM "$server"
  wait "$started"
}
