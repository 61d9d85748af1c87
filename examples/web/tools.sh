# Functions for the scripts that build for other targets. Source this file.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
web=$root/examples/web
web_target=${CARGO_TARGET_DIR:-$root/target}/web
wasm=wasm32-unknown-unknown

# Fetches Debian's package lists, once, or says what the user has to install.
update_apt() {
    if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
        echo "Install $1, and run this again." >&2
        exit 1
    fi
    [ -n "${apt_is_updated:-}" ] || apt-get update -qq
    apt_is_updated=1
}

# need COMMAND [PACKAGE]: installs a Debian package, unless its command is there.
need() {
    command -v "$1" >/dev/null && return
    update_apt "${2:-$1}"
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "${2:-$1}" >/dev/null
}

# Installs the npm packages of a folder.
npm_packages() {
    need npm
    (cd "$1" && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error >/dev/null)
}

# Debian's compiler, unpacked where it changes nothing else. It comes with the source of the
# standard library, so it can build for any target.
debian=${XDG_CACHE_HOME:-$HOME/.cache}/slice/debian-rust

unpack_debian_rust() {
    [ -e "$debian/complete" ] && return
    echo "rustup cannot add the target, so this unpacks Debian's rustc-web in $debian." >&2
    if [ "$(id -u)" = 0 ] || ! apt-cache show rustc-web >/dev/null 2>&1; then
        update_apt "the target with rustup"
    fi
    local std llvm host file
    std=$(apt-cache depends libstd-rust-web-dev | sed -n 's/.*Depends: \(libstd-rust-web-\)/\1/p')
    llvm=$(apt-cache depends "$std" | sed -n 's/.*Depends: \(libllvm\)/\1/p')
    host=$(rustc --print host-tuple)
    rm -rf "$debian"
    mkdir -p "$debian/bin" "$debian/usr/lib/rustlib/$host/bin"
    (cd "$debian" && apt-get -qq -o APT::Sandbox::User="$(id -un)" download \
        rustc-web rust-web-clippy rust-web-src libstd-rust-web-dev "$std" "$llvm")
    for file in "$debian"/*.deb; do
        dpkg-deb --extract "$file" "$debian"
        rm "$file"
    done
    ln -sf "$(rustc --print sysroot)/lib/rustlib/$host/bin/rust-lld" "$debian/usr/lib/rustlib/$host/bin"
    for file in rustc clippy-driver; do
        printf '#!/bin/sh\nLD_LIBRARY_PATH="%s" exec "%s" "$@"\n' \
            "$debian/usr/lib:$debian/usr/lib/$(uname -m)-linux-gnu" "$debian/usr/bin/$file" >"$debian/bin/$file"
        chmod +x "$debian/bin/$file"
    done
    touch "$debian/complete"
}

# debian_std TARGET: builds that target's standard library into Debian's compiler.
debian_std() {
    local libraries=$debian/usr/lib/rustlib/$1/lib scratch crates=std,panic_abort features=
    [ -d "$libraries" ] && return
    case $1 in
        *-none-*) crates=core,alloc features=compiler-builtins-mem ;;
        *-windows-*) crates=std,panic_unwind features=panic-unwind
            need x86_64-w64-mingw32-dlltool binutils-mingw-w64-x86-64 ;;
    esac
    scratch=$(mktemp -d)
    cargo init --quiet --lib --vcs none --name nothing "$scratch"
    echo '#![no_std]' >"$scratch/src/lib.rs"
    # Only wasm is ever linked. The rest is checked, and needs no optimised code.
    CARGO_PROFILE_RELEASE_OPT_LEVEL=$([ "$1" = $wasm ] && echo 2 || echo 0) \
        RUSTC=$debian/bin/rustc RUSTC_BOOTSTRAP=1 RUSTFLAGS=-Cembed-bitcode=yes \
        cargo build --quiet --release --manifest-path "$scratch/Cargo.toml" --target-dir "$scratch/target" \
        --target "$1" -Zbuild-std=$crates -Zbuild-std-features=$features
    mkdir -p "$libraries.new"
    find "$scratch/target/$1/release/deps" -name '*.rlib' ! -name 'libnothing-*' -exec cp {} "$libraries.new" \;
    mv "$libraries.new" "$libraries"
    rm -r "$scratch"
}

# cargo_for TARGET COMMAND ARGUMENT...: runs cargo for a target, which it installs if need be.
# The command `lint` is clippy with warnings denied.
cargo_for() {
    local target=$1 command=$2 compiler=() clippy=clippy-driver
    shift 2
    if ! [ -d "$(rustc --print target-libdir --target "$target")" ] &&
        { [ -e "$debian/complete" ] || ! timeout 300 rustup target add "$target" >/dev/null 2>&1; }; then
        unpack_debian_rust
        debian_std "$target"
        compiler=("RUSTC=$debian/bin/rustc")
        clippy=$debian/bin/clippy-driver
    fi
    if [ "$command" = lint ]; then
        command=check
        compiler+=("RUSTC_WORKSPACE_WRAPPER=$(command -v "$clippy")" CLIPPY_ARGS=-Dwarnings)
    fi
    env "${compiler[@]}" cargo "$command" --locked --target "$target" --target-dir "$web_target" "$@"
}

# Runs a command with clippy as the compiler of our own crates, and warnings denied.
linted() {
    RUSTC_WORKSPACE_WRAPPER=clippy-driver CLIPPY_ARGS=-Dwarnings "$@"
}

# cargo_web COMMAND ARGUMENT...: runs cargo for this machine, in the workspace of the UI examples.
cargo_web() {
    cargo "$1" --locked --manifest-path "$web/Cargo.toml" --target-dir "$web_target/host" "${@:2}"
}

# The packages that render on a server, with the features for that.
servers=(--package={fullstack,pages,server-bench,shop} --features fullstack/ssr,shop/ssr)

# bindgen FILE FOLDER NAME: writes NAME.js and NAME_bg.wasm for a file such as release/app.wasm.
bindgen() {
    cargo_web run --quiet -p bindgen -- "$web_target/$wasm/$1" "$2" "$3"
}
