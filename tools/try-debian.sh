#!/bin/sh
# Runs the README's two commands on the last commit, in a minimal Debian with its own R and Rust.
# Usage, as root on Linux with debootstrap: sh tools/try-debian.sh <12 or 13> <folder> [mirror]
# The folder is kept, so a second run is faster. The real data is copied in, if it is there.
set -eu
case ${1:-} in
  # The plain cargo of Debian 12 is too old.
  12) release=bookworm rust="cargo-web rustfmt-web rust-web-clippy" ;;
  13) release=trixie rust=cargo ;;
  *) echo "Name the release first: 12 or 13." >&2; exit 1 ;;
esac
root=${2:?Name a folder for the system.}
project=$(cd "$(dirname "$0")/.." && pwd)
data=${PEAKSTATS_DATA:-$project/../shared/data}

[ -x "$root/usr/bin/apt-get" ] || debootstrap --variant=minbase --include=ca-certificates "$release" "$root" ${3:+"$3"}
root=$(cd "$root" && pwd)

# It reaches its packages and crates the way that this machine does.
for file in /etc/hosts /etc/resolv.conf /etc/ssl/certs/ca-certificates.crt "$HOME/.cargo/config.toml"; do
  if [ -f "$file" ]; then mkdir -p "$root$(dirname "$file")" && cp "$file" "$root$file"; fi
done
if [ -d "$data" ] && [ ! -d "$root/home/shared/data" ]; then
  mkdir -p "$root/home/shared" && cp -R "$data" "$root/home/shared/data"
fi
rm -rf "$root/home/peakstats"
git clone --quiet "$project" "$root/home/peakstats"

# The mounts belong to a namespace of their own, and end with it.
# shellcheck disable=SC2016 # the inner shell expands them
unshare --mount sh -ec '
  mount -t proc proc "$1/proc"
  mount --rbind /dev "$1/dev"
  chroot "$1" env -u CARGO_TARGET_DIR -u CARGO_HOME -u RUSTUP_HOME -u PEAKSTATS_DATA -u R_LIBS \
    PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 DEBIAN_FRONTEND=noninteractive sh -ec "
      apt-get update -qq
      apt-get install -y -qq --no-install-recommends make $2
      cd /home/peakstats
      make demo
      make test"
' sh "$root" "$rust"
