# shellcheck shell=bash
# Sourced by the other scripts: installs what this machine lacks, and says so.

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# need COMMAND-OR-PATH [PACKAGE]
need() {
  if command -v "$1" >/dev/null || [[ $1 == /* && -e $1 ]]; then return; fi
  local package=${2:-$1}
  if ! command -v apt-get >/dev/null; then
    echo "$1 is missing. Install it, and run this again." >&2
    return 1
  fi
  echo "$1 is missing, so the package $package is being installed with apt-get." >&2
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$package" >/dev/null
}

need_browser() {
  [ -n "${OUTLOOK_BROWSER_PATH:-}" ] && return
  local browser
  for browser in google-chrome google-chrome-stable microsoft-edge chromium-browser \
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome" \
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge"; do
    command -v "$browser" >/dev/null && return
  done
  need chromium
}

has_new_enough_rust() {
  local least own
  least=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
  own=$(cargo --version 2>/dev/null | cut -d ' ' -f 2)
  [ -n "$own" ] && [ "$(printf '%s\n' "$least" "$own" | sort -V | head -n 1)" = "$least" ]
}

# Debian's cargo is too old. Its cargo-web is not, where the security updates are among apt's sources.
need_rust() {
  if ! has_new_enough_rust && [ -x "$HOME/.cargo/bin/cargo" ]; then PATH=$HOME/.cargo/bin:$PATH; fi
  if ! command -v cargo >/dev/null && command -v apt-get >/dev/null; then
    need cargo cargo-web || true
    # It fetches crates over TLS.
    need /etc/ssl/certs/ca-certificates.crt ca-certificates
  fi
  if ! has_new_enough_rust; then
    echo "Rust is missing, or older than rust-version in Cargo.toml. Install it from https://rustup.rs, and run this again." >&2
    return 1
  fi
  need cc build-essential
}

# Debian has no package of it.
need_actionlint() {
  PATH=$PATH:$PWD/target/actionlint/bin
  command -v actionlint >/dev/null && return
  if ! command -v micromamba >/dev/null; then
    echo "actionlint is missing. Install it, or micromamba, and run this again." >&2
    return 1
  fi
  echo "actionlint is missing, so it is being installed from conda-forge into target/actionlint." >&2
  micromamba create --quiet --yes --prefix "$PWD/target/actionlint" --channel conda-forge actionlint >&2
}
