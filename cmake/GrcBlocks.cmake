# The blocks that list signals are made from grc/*.in, in the build tree's own grc/.
add_executable(fill_signal_lists cmake/fill_signal_lists.cc)
target_link_libraries(fill_signal_lists PRIVATE scint-core)

file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/grc")
file(GLOB templates CONFIGURE_DEPENDS grc/*.in)
foreach(template ${templates})
    get_filename_component(name "${template}" NAME_WLE)
    set(block "${PROJECT_BINARY_DIR}/grc/${name}")
    add_custom_command(OUTPUT "${block}" COMMAND fill_signal_lists "${template}" "${block}"
        DEPENDS fill_signal_lists "${template}" VERBATIM)
    list(APPEND generated_grc_blocks "${block}")
endforeach()
add_custom_target(grc-blocks ALL DEPENDS ${generated_grc_blocks})
