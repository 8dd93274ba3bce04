#!/usr/bin/env bash
# Builds the release binary for a target, if the tag is this version's: packaging/build.sh TARGET TAG
set -euo pipefail
target=${1:?a target, such as x86_64-unknown-linux-gnu} tag=${2:?a tag, such as v0.2.0}
cd "$(dirname "$0")/.."

package=$(cargo pkgid --locked outlook-web)
version=${package##*[@#]}
if [ "$tag" != "v$version" ] || ! grep -qxF "## $version" CHANGELOG.md; then
  echo "The tag is $tag, but Cargo.toml has the version $version, and CHANGELOG.md needs a section for it." >&2
  exit 1
fi
case $target in
  *linux*)
    # Zig links against an old glibc, so the binary starts on old systems whichever one builds it.
    python3 -m venv target/zig
    target/zig/bin/pip install --quiet cargo-zigbuild==0.24.1 ziglang==0.15.2
    PATH=$PWD/target/zig/bin:$PATH cargo zigbuild --locked --release --target "$target.2.17"
    ;;
  *) cargo build --locked --release --target "$target" ;;
esac
