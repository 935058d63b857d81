#!/usr/bin/env bash
# Writes what an archive and the image both hold into a folder: the static
# binary for GOOS and GOARCH, and the licences of all that is linked into it.
#
#   build.sh FOLDER VERSION
set -euo pipefail
out=$1 version=$2
export CGO_ENABLED=0

go build -trimpath="${TRIMPATH:-true}" -o "$out/hopstream" \
  -ldflags "-s -w -X github.com/hopstream/hopstream/cmd.version=$version" ./cmd/hopstream

cp LICENSE "$out"
{
  echo "Go $(go env GOROOT)"
  go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./cmd/hopstream | sort -u
} | while read -r module dir; do
  printf '\n==== %s\n\n' "$module"
  find "$dir/" -maxdepth 1 -type f \( -iname 'LICEN[CS]E*' -o -iname 'COPYING*' -o -iname 'NOTICE*' \) -exec cat {} +
done >"$out/THIRD-PARTY-LICENSES"
