# Sourced by the scripts for C, the web and other systems. They run after the workspace's tests, and reuse their build.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$PWD/target}" CARGO_INCREMENTAL="${CARGO_INCREMENTAL:-0}"

step() {
    echo "== [${SECONDS} s] $*"
    "$@"
}

# Sets PGMFLOW_COMMAND and XTASK, unless XTASK is given. It builds as the tests do, so after them it is free.
build_programs() {
    [ -n "${XTASK:-}" ] || step cargo test --quiet --locked --workspace --no-run
    export PGMFLOW_COMMAND="${PGMFLOW_COMMAND:-$CARGO_TARGET_DIR/debug/pgmflow}"
    export XTASK="${XTASK:-$CARGO_TARGET_DIR/debug/xtask}"
}

# apt_install PACKAGE... needs Debian and root, unless they are all there.
apt_install() {
    if [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$@" 2>&1 | sort -u)" != installed ]; then
        step apt-get update -qq
        step env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >/dev/null
    fi
}

# with_rust VERSION TARGET... puts that Rust first on the PATH, with those targets' standard libraries.
# It comes from conda-forge where there is micromamba, and else from rustup.
with_rust() {
    local version="$1" prefix="$CARGO_TARGET_DIR/toolchains/$1" target missing=()
    shift
    if ! command -v micromamba >/dev/null; then
        step rustup toolchain install "$version" --profile minimal --component clippy "${@/#/--target=}"
        export RUSTUP_TOOLCHAIN="$version"
        return
    fi
    [ -x "$prefix/bin/cargo" ] || step micromamba create -qy -p "$prefix" -c conda-forge "rust=$version"
    for target; do
        [ -d "$prefix/lib/rustlib/$target" ] || missing+=("rust-std-$target=$version")
    done
    [ ${#missing[@]} = 0 ] || step micromamba install -qy -p "$prefix" -c conda-forge "${missing[@]}"
    export PATH="$prefix/bin:$PATH"
}

# A release for which conda-forge has every standard library that the scripts ask for.
CROSS_RUST=1.96.0
