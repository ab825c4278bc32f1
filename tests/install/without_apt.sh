#!/usr/bin/env bash
# With no apt, and a wrong python3 first on PATH, ./run lists what it needs and goes on.
source "$(dirname "$0")/common.sh"
mkdir "$scratch/bin"
ln -s /usr/bin/* "$scratch/bin"
rm "$scratch"/bin/{apt*,dpkg*,python3}
printf '#!/bin/sh\nexit 1\n' >"$scratch/bin/python3"
chmod +x "$scratch/bin/python3"

as_root rm -rf "$source/build"
cd "$scratch"
quietly env PATH="$scratch/bin" "$source/run" demo --duration 2 --plot without-apt.png
grep -q "No apt.*gnuradio-dev" "$scratch/log" && test -s without-apt.png || fail "./run without apt"
