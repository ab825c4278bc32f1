#!/usr/bin/env bash
# pip, from a wheel and from a git URL, into a venv that sees the system's packages.
source "$(dirname "$0")/common.sh"
numpy() { "$1" -c 'import numpy; print(numpy.__file__)'; }

install_into() {
    local venv=$scratch/$1
    $python -m venv --system-site-packages "$venv"
    quietly "$venv/bin/pip" install "$2"
    [ "$(numpy "$venv/bin/python")" = "$(numpy $python)" ] || fail "pip replaced NumPy"
    try_as_user "$venv" ". '$venv/bin/activate'
        export GRC_BLOCKS_PATH=\$VIRTUAL_ENV/share/gnuradio/grc/blocks"
}

install_into from-git "git+file://$source"
quietly "$scratch/from-git/bin/pip" wheel --no-deps -w "$scratch/wheels" "$source"
install_into from-wheel "$scratch"/wheels/gr_scint-*.whl
