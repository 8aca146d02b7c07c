#!/usr/bin/env bash
source tools/common.sh

hadolint Dockerfile
docker-compose -f deploy/compose/compose.yaml config --quiet
kubernetes-validate --strict --quiet deploy/kubernetes/*.yaml
shellcheck deploy/debian/*

# systemd wants the unit's program to exist, and reports most mistakes only as warnings.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
sed 's/^ExecStart=oomoga-server$/ExecStart=true/' deploy/systemd/oomoga-server.service \
  >"$scratch/oomoga-server.service"
systemd-analyze verify --recursive-errors=no "$scratch/oomoga-server.service"
