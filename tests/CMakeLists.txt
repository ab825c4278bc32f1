foreach(check kernel_check held_carrier_check own_share_check)
    add_executable(${check} native/${check}.cc)
    target_link_libraries(${check} PRIVATE scint-core)
endforeach()

add_executable(kernel_bench bench/kernel_bench.cc)
target_link_libraries(kernel_bench PRIVATE scint-core Volk::volk)

add_executable(recording_race_check EXCLUDE_FROM_ALL native/recording_race_check.cc)
target_link_libraries(recording_race_check PRIVATE scint-fft)

if(TARGET gnuradio::gnuradio-blocks)
    add_executable(race_check EXCLUDE_FROM_ALL native/race_check.cc)
    target_link_libraries(race_check PRIVATE gnuradio-scint gnuradio::gnuradio-blocks)
endif()

find_package(SoapySDR CONFIG QUIET)
if(SoapySDR_FOUND)
    add_library(soapy_clock_driver MODULE native/soapy_clock_driver.cc)
    target_link_libraries(soapy_clock_driver PRIVATE SoapySDR)
    set_target_properties(soapy_clock_driver PROPERTIES LIBRARY_OUTPUT_DIRECTORY soapy)
    if(TARGET gnuradio::gnuradio-soapy)
        add_executable(soak EXCLUDE_FROM_ALL bench/soak.cc)
        target_link_libraries(soak PRIVATE gnuradio-scint gnuradio::gnuradio-blocks
            gnuradio::gnuradio-soapy)
    endif()
endif()

add_test(NAME pytest COMMAND "${PYTHON_EXECUTABLE}" -m pytest
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}")
set_tests_properties(pytest PROPERTIES ENVIRONMENT
    "PYTHONPATH=${PROJECT_BINARY_DIR}/python:$ENV{PYTHONPATH};GR_SCINT_BUILD=${PROJECT_BINARY_DIR}")
