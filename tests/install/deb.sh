#!/usr/bin/env bash
# The .deb installs, works, and leaves nothing behind.
source "$(dirname "$0")/common.sh"
require_no_system_install
deb=$("$source/run" package)
depends=$(dpkg-deb --field "$deb" Depends)
for package in gnuradio, libgnuradio-runtime libgnuradio-fft gir1.2-gtk-3.0 \
    python3-{numpy,scipy,matplotlib,click,tqdm,h5py,nmea2,pymap3d}; do
    [[ $depends == *$package* ]] || fail "the package does not depend on $package"
done

undo() { as_root dpkg --purge gr-scint >/dev/null 2>&1; }
quietly as_root apt-get install -y "$deb"
try_as_user /usr ""
quietly as_root apt-get remove -y gr-scint
while read -r path; do
    [ ! -e "/$path" ] || fail "/$path is left behind"
done < <(dpkg-deb --fsys-tarfile "$deb" | tar -t | grep scint)
