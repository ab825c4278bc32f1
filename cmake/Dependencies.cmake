# Finds GNU Radio, and the Python and pybind11 that it was built with. A mismatch would compile
# and then fail at import, so it is stopped here with its remedy.

set(wanted_python "${PYTHON_EXECUTABLE}") # from -D, or from pip
if(Python_EXECUTABLE)
    set(wanted_python "${Python_EXECUTABLE}")
endif()

find_package(Gnuradio 3.10 QUIET COMPONENTS fft OPTIONAL_COMPONENTS blocks soapy)
if(NOT Gnuradio_FOUND)
    message(FATAL_ERROR "GNU Radio 3.10 with its development files was not found. "
        "Remedy: sudo apt install gnuradio gnuradio-dev libspdlog-dev, "
        "or pass -DCMAKE_PREFIX_PATH=<GNU Radio's prefix>.\n${Gnuradio_NOT_FOUND_MESSAGE}")
endif()
# GNU Radio has now set PYTHON_EXECUTABLE to its own interpreter.

function(ask_python python code answer)
    # pip hides the system's packages through these two variables while it builds.
    set(visible)
    if(SKBUILD)
        set(visible --unset=PYTHONPATH --unset=PYTHONNOUSERSITE)
    endif()
    execute_process(COMMAND "${CMAKE_COMMAND}" -E env ${visible} "${python}" -c "${code}"
        OUTPUT_VARIABLE printed OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    set(${answer} "${printed}" PARENT_SCOPE)
endfunction()

set(find_runtime "from gnuradio.gr import gr_python\nprint(gr_python.__file__)")
if(wanted_python)
    ask_python("${wanted_python}" "${find_runtime}" seen)
    if(NOT seen)
        message(FATAL_ERROR "${wanted_python} cannot import GNU Radio, which belongs to "
            "${PYTHON_EXECUTABLE}. Remedy: use that Python, or a venv made with "
            "'${PYTHON_EXECUTABLE} -m venv --system-site-packages'.")
    endif()
endif()
ask_python("${PYTHON_EXECUTABLE}" "${find_runtime}" runtime_extension)
if(NOT runtime_extension)
    message(FATAL_ERROR "${PYTHON_EXECUTABLE} cannot import gnuradio.gr. Remedy: sudo apt install "
        "gnuradio, or put GNU Radio on PYTHONPATH. If pip has replaced NumPy, uninstall that copy.")
endif()

set(PYBIND11_FINDPYTHON OFF)
find_package(pybind11 CONFIG QUIET)
if(NOT pybind11_FOUND)
    message(FATAL_ERROR "pybind11 was not found. Remedy: sudo apt install pybind11-dev python3-dev")
endif()

# Two extensions share their classes only if this identifier is the same in both.
try_compile(probe_compiled "${PROJECT_BINARY_DIR}/abi" "${CMAKE_CURRENT_LIST_DIR}/abi_probe.cc"
    CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${pybind11_INCLUDE_DIRS};${PYTHON_INCLUDE_DIRS}"
    COPY_FILE "${PROJECT_BINARY_DIR}/abi/probe" OUTPUT_VARIABLE probe_log)
if(NOT probe_compiled)
    message(FATAL_ERROR "pybind11 does not compile. Remedy: sudo apt install pybind11-dev "
        "python3-dev\n${probe_log}")
endif()
function(read_abi binary answer)
    file(STRINGS "${binary}" found REGEX "__pybind11_internals_v" LIMIT_COUNT 1)
    string(REGEX MATCH "__pybind11_internals_v[a-zA-Z0-9_]+" found "${found}")
    set(${answer} "${found}" PARENT_SCOPE)
endfunction()
read_abi("${PROJECT_BINARY_DIR}/abi/probe" our_abi)
read_abi("${runtime_extension}" their_abi)
if(their_abi AND NOT our_abi STREQUAL their_abi)
    message(FATAL_ERROR "This compiler and pybind11 do not match GNU Radio's.\n"
        "  here:      ${our_abi} (${CMAKE_CXX_COMPILER}, ${pybind11_DIR})\n"
        "  GNU Radio: ${their_abi}\n"
        "Remedy: delete the build folder and configure with the versions that "
        "'gnuradio-config-info --cxx --pybind' prints. On Debian: -DCMAKE_CXX_COMPILER=g++ "
        "-Dpybind11_DIR=/usr/lib/cmake/pybind11")
endif()
