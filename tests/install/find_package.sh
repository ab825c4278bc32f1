#!/usr/bin/env bash
# A C++ program outside the tree finds the installed module and runs a block.
source "$(dirname "$0")/common.sh"
"$source/run" exec true
as_root rm -f "$source/build/install_manifest.txt"
quietly cmake --install "$source/build" --prefix "$scratch/for-cpp"
cp -r "$here/consumer" "$scratch/consumer"
try_as_user "$scratch/for-cpp" "$(grep '^export ' "$scratch/log")
    cmake -S '$scratch/consumer' -B build
    cmake --build build
    build/consumer"
