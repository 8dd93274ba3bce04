#!/bin/sh
# Installs outlook for this user, with no compiler: sh install.sh [FOLDER-OR-ADDRESS]
# OUTLOOK_INSTALL_DIR chooses where it goes.
set -eu

# The release workflow writes the release's own address here.
RELEASE=''

fail() {
  echo "outlook was not installed: $1" >&2
  exit 1
}

fetch() {
  case $source in
    http://* | https://*)
      if command -v curl >/dev/null; then curl -fsSL -o "$work/$1" "$source/$1"; else wget -qO "$work/$1" "$source/$1"; fi ;;
    *) cp "$source/$1" "$work/$1" ;;
  esac || fail "$1 could not be fetched from $source"
}

# In a function, so that half a download of this script runs nothing.
main() {
  source=${1:-${RELEASE:-$(dirname "$0")}}
  case $(uname -m) in
    x86_64 | amd64) processor=x86_64 ;;
    arm64 | aarch64) processor=aarch64 ;;
    *) fail "there is no build for the processor $(uname -m)" ;;
  esac
  case $(uname -s) in
    Linux) archive=outlook-$processor-unknown-linux-gnu.tar.gz ;;
    Darwin) archive=outlook-$processor-apple-darwin.tar.gz ;;
    *) fail "there is no build for $(uname -s). On Windows, use install.ps1" ;;
  esac

  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  fetch "$archive"
  fetch "$archive.sha256"
  if command -v sha256sum >/dev/null; then sum=$(sha256sum <"$work/$archive"); else sum=$(shasum -a 256 <"$work/$archive"); fi
  read -r expected _ <"$work/$archive.sha256"
  [ "${sum%% *}" = "$expected" ] || fail "$archive does not match its checksum"
  tar -xzf "$work/$archive" -C "$work" outlook

  # Beside its place first, so that an outlook which works is replaced only by one that starts.
  bin=${OUTLOOK_INSTALL_DIR:-$HOME/.local/bin}
  mkdir -p "$bin"
  cp "$work/outlook" "$bin/outlook.new"
  version=$("$bin/outlook.new" --version) || { rm "$bin/outlook.new" && fail "it does not start on this system"; }
  mv "$bin/outlook.new" "$bin/outlook"
  echo "Installed $version in $bin."
  case :$PATH: in
    *:"$bin":*) ;;
    *) echo "That folder is not on your PATH. Run this, and add it to your shell's profile:  export PATH=\"$bin:\$PATH\"" ;;
  esac
  echo "Next: outlook --demo digest, and then outlook auth"
}

main "$@"
