#!/usr/bin/env bash
# Packs a built binary for a release: packaging/package.sh TARGET BINARY FOLDER
set -euo pipefail
target=${1:?a target, such as x86_64-unknown-linux-gnu} binary=${2:?the built binary} folder=${3:?the folder to write to}
root=$(cd "$(dirname "$0")/.." && pwd)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# SKILL.md stays out: a folder that holds it is where settings are looked for. `outlook skill install` writes it.
cp "$binary" "$root/LICENSE" "$root/README.md" "$stage"
mkdir -p "$folder"
cd "$folder"
case $target in
  *windows*) archive=outlook-$target.zip && rm -f "$archive" && 7z a -bso0 "$archive" "$stage"/* ;;
  *) archive=outlook-$target.tar.gz && tar -czf "$archive" -C "$stage" outlook LICENSE README.md ;;
esac
if command -v sha256sum >/dev/null; then sha256sum "$archive"; else shasum -a 256 "$archive"; fi >"$archive.sha256"
