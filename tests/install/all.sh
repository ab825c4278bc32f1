#!/usr/bin/env bash
# Every way to install, as a stranger would. Needs root or sudo: it installs and removes gr-scint.
source "$(dirname "$0")/common.sh"
for name in deb prefixes find_package pip mismatches without_apt aarch64; do
    echo "== $name"
    "$here/$name.sh"
done
