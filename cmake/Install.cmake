include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "Library folder under the prefix")
set(layout "${CMAKE_CURRENT_LIST_DIR}/layout.py")

if(SKBUILD)
    set(package gnuradio/scint)
    set(share "${SKBUILD_DATA_DIR}/share")
    install(TARGETS gnuradio-scint DESTINATION ${package})
    set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN")
else()
    # Asked when installing, since `cmake --install --prefix` and CPack change the prefix then.
    install(CODE "execute_process(COMMAND \"${PYTHON_EXECUTABLE}\" \"${layout}\" packages
        \"\${CMAKE_INSTALL_PREFIX}\" OUTPUT_VARIABLE packages OUTPUT_STRIP_TRAILING_WHITESPACE)")
    set(package "\${packages}/gnuradio/scint")
    set(share share)
    # layout.py always answers with a folder three deep.
    set_target_properties(_native PROPERTIES
        INSTALL_RPATH "$ORIGIN/../../../../../${CMAKE_INSTALL_LIBDIR}")

    set(config "${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-scint")
    install(TARGETS gnuradio-scint EXPORT scint DESTINATION "${CMAKE_INSTALL_LIBDIR}")
    install(EXPORT scint NAMESPACE gnuradio:: FILE gnuradio-scintTargets.cmake
        DESTINATION "${config}")
    write_basic_package_version_file(gnuradio-scintConfigVersion.cmake
        COMPATIBILITY AnyNewerVersion)
    install(FILES cmake/gnuradio-scintConfig.cmake
        "${PROJECT_BINARY_DIR}/gnuradio-scintConfigVersion.cmake" DESTINATION "${config}")
    install(DIRECTORY include/ DESTINATION include)
    install(PROGRAMS "${PROJECT_BINARY_DIR}/bin/gr_scint" DESTINATION bin)
    file(READ NOTICE notice)
    file(READ LICENSE license)
    file(WRITE "${PROJECT_BINARY_DIR}/copyright" "${notice}\n${license}")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS NOTICE LICENSE)
    install(FILES "${PROJECT_BINARY_DIR}/copyright" DESTINATION share/doc/gr-scint)
    install(FILES NOTICE README.md CITATION.cff DESTINATION share/doc/gr-scint)
    install(DIRECTORY docs DESTINATION share/doc/gr-scint)
endif()

set_target_properties(_native gnuradio-scint PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS _native DESTINATION "${package}")
install(DIRECTORY python/scint/ DESTINATION "${package}" PATTERN __pycache__ EXCLUDE)
install(DIRECTORY grc/ DESTINATION "${share}/gnuradio/grc/blocks" PATTERN *.in EXCLUDE)
install(FILES ${generated_grc_blocks} DESTINATION "${share}/gnuradio/grc/blocks")
install(DIRECTORY examples/ DESTINATION "${share}/gnuradio/examples/scint"
    USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)

if(NOT SKBUILD)
    install(CODE "if(\"\$ENV{DESTDIR}\" STREQUAL \"\")
        execute_process(COMMAND \"${PYTHON_EXECUTABLE}\" \"${layout}\" advice
            \"\${CMAKE_INSTALL_PREFIX}\")
    endif()")
endif()
