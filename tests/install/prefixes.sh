#!/usr/bin/env bash
# cmake --install, to the default prefix and to one that needs variables.
source "$(dirname "$0")/common.sh"
require_no_system_install
"$source/run" exec true

cmake --install "$source/build" --prefix "$scratch/my-prefix" >"$scratch/printed"
try_as_user "$scratch/my-prefix" "$(grep '^export ' "$scratch/printed")"
as_root rm "$source/build/install_manifest.txt"

undo() {
    as_root xargs -a "$source/build/install_manifest.txt" rm -f
    as_root rm -rf /usr/local/{include/gnuradio/scint,lib/cmake/gnuradio-scint,share/doc/gr-scint} \
        /usr/local/{lib/python3*/dist-packages/gnuradio/scint,share/gnuradio/examples/scint}
    as_root find /usr/local/{include,share,lib/python3*/dist-packages}/gnuradio -type d -empty -delete
}
"$source/run" install >"$scratch/printed"
! grep '^export ' "$scratch/printed" || fail "the default prefix should need no variable"
try_as_user /usr/local ""
