# Tests are found by name: NAME_test.c is a CUnit program, test_NAME.py drives the built routecap.
# A folder's targets.cmake, read last, builds what else its tests need and sets their properties.
pkg_check_modules(CUNIT REQUIRED IMPORTED_TARGET cunit)
# The system's Python comes first, because Debian's python3-* packages install for it alone.
find_program(PYTHON python3 HINTS /usr/bin REQUIRED)

layer_sources(sources tests/support)
add_library(test_support STATIC ${sources})
target_link_libraries(test_support PUBLIC replay PkgConfig::CUNIT)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# tests/wire/ospf/lsa_test.c is named wire.ospf.lsa_test.
function(test_name variable file)
  string(REGEX REPLACE "\\.[a-z]+$" "" name ${file})
  string(REPLACE "/" "." name ${name})
  set(${variable} ${name} PARENT_SCOPE)
endfunction()

# What the tests labelled `unit` need. They are the ones that also run under the sanitizers.
add_custom_target(unit_tests)

file(GLOB_RECURSE programs CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.c)
foreach(file ${programs})
  test_name(name ${file})
  add_executable(${name} ${file})
  target_link_libraries(${name} PRIVATE test_support)
  add_dependencies(unit_tests ${name})
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 300)
endforeach()

file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(file ${scripts})
  test_name(name ${file})
  add_test(NAME ${name} COMMAND ${PYTHON} -B -m unittest -v ${CMAKE_CURRENT_SOURCE_DIR}/${file}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS command TIMEOUT 600 ENVIRONMENT
    "ROUTECAP_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support"
    ENVIRONMENT_MODIFICATION "PATH=path_list_append:/usr/sbin") # An ordinary user's lacks tc and bird.
endforeach()

file(GLOB_RECURSE extras CONFIGURE_DEPENDS targets.cmake)
foreach(file ${extras})
  include(${file})
endforeach()
