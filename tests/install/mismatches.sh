#!/usr/bin/env bash
# Each usual mistake stops with its remedy.
source "$(dirname "$0")/common.sh"
refused() {
    local cause=$1
    shift
    rm -rf "$scratch/attempt"
    ! "$@" >"$scratch/log" 2>&1 || fail "this should have been refused: $*"
    tr -s '\n ' ' ' <"$scratch/log" | grep -q "$cause.*Remedy" || { cat "$scratch/log"; fail "$cause"; }
}
configure() { cmake -S "$source" -B "$scratch/attempt" "$@"; }

isolated=$scratch/isolated # a Python that cannot see GNU Radio
$python -m venv "$isolated"
quietly "$isolated/bin/pip" install 'pybind11>=3'
"$source/run" exec true

refused "was not found" configure -DCMAKE_DISABLE_FIND_PACKAGE_Gnuradio=ON
refused "cannot import GNU Radio" configure -DPYTHON_EXECUTABLE="$isolated/bin/python"
refused "cannot import GNU Radio" "$isolated/bin/pip" install "$source"
refused "needs GNU Radio" env PYTHONPATH="$source/build/python" "$isolated/bin/python" -c 'import gnuradio.scint'
refused "do not match" configure -Dpybind11_DIR="$("$isolated/bin/pybind11-config" --cmakedir)"
refused "do not match" configure -DCMAKE_CXX_FLAGS=-fabi-version=11 # as an older g++ would

# GNU Radio was upgraded under an installed module.
cp -rL "$source/build/python" "$scratch/stale"
rm "$scratch"/stale/gnuradio/scint/_native.*.so
refused "not built for this Python" env PYTHONPATH="$scratch/stale" $python -c 'import gnuradio.scint'
echo "raise ImportError('unknown base type')" >"$scratch/stale/gnuradio/scint/_native.py"
refused "does not match" env PYTHONPATH="$scratch/stale" $python -c 'import gnuradio.scint'
