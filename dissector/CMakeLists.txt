# The Wireshark plugin. Nothing else links the SDK, so the rest builds without it.
pkg_check_modules(WIRESHARK QUIET IMPORTED_TARGET wireshark>=4.0)
if(NOT WIRESHARK_FOUND)
  message(STATUS "No Wireshark SDK 4.0 or later (libwireshark-dev): the plugin is left out")
  return()
endif()
find_library(WIRETAP_LIBRARY wiretap HINTS ${WIRESHARK_LIBRARY_DIRS})
if(NOT WIRETAP_LIBRARY)
  message(STATUS "No libwiretap (libwiretap-dev): the Wireshark plugin is left out")
  return()
endif()

layer_sources(sources dissector)
add_library(plugin MODULE ${sources})
target_link_libraries(plugin PRIVATE analyzer PkgConfig::WIRESHARK ${WIRETAP_LIBRARY})
# Wireshark's process has thousands of symbols of its own: show it none but the plugin's entry points.
target_link_options(plugin PRIVATE LINKER:--exclude-libs,ALL LINKER:--as-needed LINKER:--no-undefined)
set_target_properties(plugin PROPERTIES OUTPUT_NAME routecap PREFIX "")

# Under the prefix that Wireshark has, this is the folder that it loads from.
string(REGEX MATCH "^[0-9]+\\.[0-9]+" release ${WIRESHARK_VERSION})
pkg_get_variable(system_folder wireshark plugindir)
file(RELATIVE_PATH folder ${WIRESHARK_PREFIX} ${system_folder})
install(TARGETS plugin LIBRARY DESTINATION ${folder}/epan COMPONENT plugin)

configure_file(install_for_user.cmake.in install_for_user.cmake @ONLY)
add_custom_target(install-plugin
  COMMAND ${CMAKE_COMMAND} -DPLUGIN=$<TARGET_FILE:plugin> -P install_for_user.cmake
  DEPENDS plugin
  VERBATIM)
