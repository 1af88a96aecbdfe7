#!/bin/sh
# Rewrites ../internal/generated: "generate.sh" all of it, "generate.sh cratewire" Cratewire's part alone.
# The peers' part needs protoc (Debian: protobuf-compiler and libprotobuf-dev).
set -eu
cd "$(dirname "$0")"
out=$(cd ../internal/generated && pwd)

go -C ../.. run ./cmd/cratewire gen --out "$out/catalog" --package catalog bench/schemas/catalog.cstack
go -C ../.. run ./cmd/cratewire gen --store --out "$out/blog" --package blog bench/schemas/blog.cstack
go -C ../.. run ./cmd/cratewire migrate --dir bench/internal/posts/migrations bench/schemas/blog.cstack
[ "${1:-}" = cratewire ] && exit

# Each generator is built at the version that go.mod has of its runtime, without entering go.mod.
GOBIN=$(mktemp -d)
export GOBIN PATH="$GOBIN:$PATH"
trap 'rm -r "$GOBIN"' EXIT
build() { go install "$1/cmd/$2@$(go list -m -f '{{.Version}}' "$1")"; }
build github.com/ogen-go/ogen ogen
build google.golang.org/protobuf protoc-gen-go
build connectrpc.com/connect protoc-gen-connect-go

ogen --config ogen.yaml --target "$out/oas" --package oas --clean openapi.yaml
protoc --go_out="$out/pb" --go_opt=paths=source_relative \
	--connect-go_out="$out/pb" --connect-go_opt=paths=source_relative,simple catalog.proto
