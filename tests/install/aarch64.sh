#!/usr/bin/env bash
# The core, cross-compiled and emulated, uses NEON and gives the same history for a seed.
source "$(dirname "$0")/common.sh"
"$root/run" needs g++-aarch64-linux-gnu qemu-user
core=$scratch/aarch64
quietly cmake -S "$source/lib/core" -B "$core" -DCMAKE_BUILD_TYPE=Release -DCMAKE_SYSTEM_NAME=Linux \
    -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++
quietly cmake --build "$core" --parallel 2
for program in kernel_check write_history; do
    quietly aarch64-linux-gnu-g++ -std=c++17 -O2 -static -I"$source/lib" -o "$core/$program" \
        "$source/tests/native/$program.cc" "$core/libscint-core.a"
done
aarch64-linux-gnu-objdump -dC "$core/libscint-core.a" | sed -n '/::ramp_multiply(.*:$/,/^$/p' |
    grep 'fmul.*\.4s' >/dev/null || fail "the portable kernel is not vectorised"
quietly qemu-aarch64 "$core/kernel_check"

qemu-aarch64 "$core/write_history" >"$core/z"
"$root/run" exec python3 - "$core/z" <<'PYTHON'
import sys
import numpy as np
from gnuradio import scint
difference = np.abs(np.fromfile(sys.argv[1], np.complex64) - scint.generate(1, 0.5, 600, 100, 2009, 7)).max()
print(f"aarch64 differs by at most {difference:.1e}")
sys.exit(not difference < 1e-5)
PYTHON
