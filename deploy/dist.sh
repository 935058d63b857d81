#!/usr/bin/env bash
# Writes a release into a folder: an archive for each target, the packaged
# chart, and their checksums.
#
#   dist.sh FOLDER VERSION [OS/ARCH...]
set -euo pipefail

usage='usage: dist.sh FOLDER VERSION [OS/ARCH...]'
out=${1:?$usage} version=${2:?$usage}
shift 2
if [[ ! $version =~ ^v[0-9]+\.[0-9]+\.[0-9]+(-[0-9A-Za-z.-]+)?$ ]]; then
  echo "dist.sh: $version is no version that Helm and image tags take; write one like v1.2.3 or v1.2.3-rc.1" >&2
  exit 2
fi
mkdir -p "$out"
out=$(cd "$out" && pwd)
cd "$(dirname "$0")/.."
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
export COPYFILE_DISABLE=1 # macOS's tar would add ._ files
umask 022
made=()

# pack FOLDER ARCHIVE
pack() {
  tar -C "$stage" --owner=0 --group=0 --numeric-owner -czf "$out/$2" "$1"
  made+=("$2")
}

package_chart() {
  local source=deploy/helm/hopstream
  cp -R $source "$stage"
  rm -r "$stage/hopstream/ci"
  sed -e "s/^version:.*/version: ${version#v}/" -e "s/^appVersion:.*/appVersion: $version/" -e '/^#/d' \
    $source/Chart.yaml >"$stage/hopstream/Chart.yaml"
  pack hopstream "hopstream-${version#v}.tgz"
}

# package_binary OS ARCH
package_binary() {
  local name=hopstream-${version#v}-$1-$2
  mkdir "$stage/$name"
  GOOS=$1 GOARCH=$2 deploy/build.sh "$stage/$name" "$version"
  cp -R README.md docs "$stage/$name"
  pack "$name" "$name.tar.gz"
}

package_chart
for target; do
  package_binary "${target%/*}" "${target#*/}"
done
cd "$out"
if command -v sha256sum >/dev/null; then sha256sum "${made[@]}"; else shasum -a 256 "${made[@]}"; fi | tee SHA256SUMS
