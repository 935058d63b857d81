#!/usr/bin/env bash
# Makes this machine's archive, unpacks it elsewhere, and runs the demo from it.
set -euo pipefail
deploy=$(cd "$(dirname "$0")" && pwd)
os=$(go env GOHOSTOS) arch=$(go env GOHOSTARCH)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# expect PATTERN FILE
expect() {
  grep -Eq "$1" "$2" || { echo "no '$1' in $2:"; cat "$2"; exit 1; } >&2
}

# With -trimpath, nothing that make build has compiled could be used again.
TRIMPATH=false "$deploy/dist.sh" dist v1.2.3-test "$os/$arch"
name=hopstream-1.2.3-test-$os-$arch
expect " $name.tar.gz$" dist/SHA256SUMS
(cd dist && if command -v sha256sum >/dev/null; then sha256sum -c SHA256SUMS; else shasum -a 256 -c SHA256SUMS; fi)

tar -xzf "dist/$name.tar.gz"
cd "$name"
expect '^==== github.com/twmb/franz-go$' THIRD-PARTY-LICENSES
./hopstream --version >version.txt
expect 'v1\.2\.3-test$' version.txt
env -i TMPDIR="$work" ./hopstream demo >demo.txt
expect '[1-9][0-9,]* sent .* 0 dead letters' demo.txt
echo "ok  $name runs the demo"
