# The .deb. The extension fits one minor version of Python, and the dependencies say which.
ask_python("${PYTHON_EXECUTABLE}" "import sys\nprint(sys.version_info.minor)" minor)
math(EXPR next_minor "${minor} + 1")

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The gr-scint maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Ionospheric scintillation for GNSS streams in GNU Radio")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Blocks and a command that fade a baseband stream, or single GPS satellites in it.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION hamradio)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_DEPENDS
    "python3 (>= 3.${minor})" "python3 (<< 3.${next_minor})" gnuradio python3-numpy python3-scipy
    python3-matplotlib python3-click python3-tqdm python3-h5py python3-pyqt5 python3-pyqtgraph
    python3-nmea2 python3-pymap3d
    gir1.2-gtk-3.0 librsvg2-common) # for Companion; Debian's gnuradio leaves them out
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnss-sdr, gnuradio-dev, python3-distributed")
file(GLOB CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${CMAKE_CURRENT_LIST_DIR}/debian/*")
include(CPack)
