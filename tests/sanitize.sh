#!/usr/bin/env bash
# The tests of the core and the blocks under AddressSanitizer and UBSan, then the setters against
# work() under ThreadSanitizer. Run `./run test` once before: it installs what they need.
set -euo pipefail
cd "$(dirname "$0")/.."

build() {
    local folder=build/$1 flags="-fsanitize=$2 -fno-sanitize-recover=all -O1 -g1"
    shift 2
    { cmake -B "$folder" -DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS="$flags" &&
        cmake --build "$folder" --parallel 2 "$@"; } >"$folder.log" 2>&1 || { cat "$folder.log"; exit 1; }
}

echo "== AddressSanitizer and UBSan"
build asan address,undefined,float-cast-overflow
# Python is not instrumented, so the runtime is preloaded, and its own leaks are not ours to report.
LD_PRELOAD="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)" \
    ASAN_OPTIONS=detect_leaks=0 GR_SCINT_BUILD=$PWD/build/asan PYTHONPATH=$PWD/build/asan/python \
    build/venv/bin/python -m pytest -q -n 2 -k 'not two_to_the_32 and not 25000000' \
    tests/fading/test_{channel,control,replay}.py tests/{signals,stream} \
    tests/satellites/test_{gps_channel,gnss_channel,changing_streams,harmless}.py tests/measure/test_tracking.py \
    tests/jobs/test_{apply,apply_live}.py

echo "== ThreadSanitizer"
build tsan thread --target race_check recording_race_check
# GCC 12's runtime cannot start under the wider address randomisation of newer kernels.
for check in race_check recording_race_check; do
    TSAN_OPTIONS="suppressions=tests/native/tsan.supp" timeout 900 setarch -R build/tsan/tests/$check
done
echo "no race"
