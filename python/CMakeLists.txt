file(GLOB sources CONFIGURE_DEPENDS bindings/*.cc)
pybind11_add_module(_native NO_EXTRAS ${sources})
target_link_libraries(_native PRIVATE gnuradio-scint scint-fft)
target_compile_definitions(_native PRIVATE SCINT_VERSION="${PROJECT_VERSION}")
target_compile_options(_native PRIVATE -Wall -Wextra -O1) # glue only, and slow to optimise

# The build tree holds an importable gnuradio/scint: links to the sources, beside the extension.
set(package "${PROJECT_BINARY_DIR}/python/gnuradio/scint")
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${package}"
    UNITY_BUILD ${SCINT_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
file(MAKE_DIRECTORY "${package}")
file(GLOB links "${package}/*")
foreach(link ${links})
    if(IS_SYMLINK "${link}" AND NOT EXISTS "${link}")
        file(REMOVE "${link}")
    endif()
endforeach()
file(GLOB entries CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/scint" scint/[a-z]*
    scint/_[a-z]* scint/__init__.py)
foreach(entry ${entries})
    file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}/scint/${entry}" "${package}/${entry}" SYMBOLIC)
endforeach()

configure_file(gr_scint.in "${PROJECT_BINARY_DIR}/bin/gr_scint" @ONLY)
# With build/bin first on PATH, `python3` is GNU Radio's, whichever came first before.
configure_file(python3.in "${PROJECT_BINARY_DIR}/bin/python3" @ONLY)
