#!/bin/sh
# Generates the package example/gen/oomoga/v1. Needs protoc.
set -eu
go build -o bin/ google.golang.org/protobuf/cmd/protoc-gen-go \
  google.golang.org/grpc/cmd/protoc-gen-go-grpc
options=module=example
for name in spec job service; do
  options="$options,Moomoga/v1/$name.proto=example/gen/oomoga/v1;oomogav1"
done
PATH=$PWD/bin:$PATH protoc -I ../../../proto --go_out="$options:." --go-grpc_out="$options:." \
  ../../../proto/oomoga/v1/*.proto
