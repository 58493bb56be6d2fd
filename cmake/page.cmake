# Makes page_assets.inc, the HTML report's fixed part. d3 comes from the system, not from this tree.
find_path(D3_MODULES d3-force/dist/d3-force.min.js
          PATHS /usr/share/nodejs /usr/lib/nodejs ${PROJECT_SOURCE_DIR}/node_modules
          DOC "The folder that holds d3-force 1, d3-zoom 1, d3-array and what they need")
if(NOT D3_MODULES)
  message(FATAL_ERROR "d3 is missing: install node-d3-force, node-d3-zoom and node-d3-array.")
endif()

set(web ${PROJECT_SOURCE_DIR}/analyzer/report/page/web)
set(scripts "")
foreach(module array collection color dispatch ease quadtree selection timer
               drag force interpolate transition zoom)
  list(APPEND scripts ${D3_MODULES}/d3-${module}/dist/d3-${module}.min.js)
endforeach()
foreach(name dom data view layout graph forwarding panel timeline plot summary main)
  list(APPEND scripts ${web}/${name}.js)
endforeach()

set(PAGE_ASSETS ${PROJECT_BINARY_DIR}/generated/page_assets.inc)
add_custom_command(
  OUTPUT ${PAGE_ASSETS}
  COMMAND ${CMAKE_COMMAND} -DWEB=${web} "-DSCRIPTS=${scripts}" -DOUTPUT=${PAGE_ASSETS}
          -P ${PROJECT_SOURCE_DIR}/cmake/embed_page.cmake
  DEPENDS ${web}/page.html ${web}/page.css ${scripts} ${PROJECT_SOURCE_DIR}/cmake/embed_page.cmake
  VERBATIM)
