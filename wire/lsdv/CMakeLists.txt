# liblsdv, twice: static for this program, and shared for other implementations.
find_program(PROTOC_C protoc-c REQUIRED)

# The two public headers are laid out here as they are once installed.
set(headers ${CMAKE_CURRENT_BINARY_DIR}/include/lsdv)
configure_file(lsdv.h ${headers}/lsdv.h COPYONLY)
add_custom_command(OUTPUT ${headers}/lsdv.pb-c.c ${headers}/lsdv.pb-c.h
  COMMAND ${PROTOC_C} --c_out=${headers} -I${CMAKE_CURRENT_SOURCE_DIR} lsdv.proto
  DEPENDS lsdv.proto)
add_custom_target(lsdv_generated DEPENDS ${headers}/lsdv.pb-c.c ${headers}/lsdv.pb-c.h)

add_library(lsdv_static STATIC)
add_library(lsdv SHARED)
foreach(library lsdv_static lsdv)
  target_sources(${library} PRIVATE lsdv.c validate.c ${headers}/lsdv.pb-c.c)
  target_include_directories(${library} SYSTEM PUBLIC ${headers})
  target_link_libraries(${library} PUBLIC PkgConfig::PROTOBUF_C)
  add_dependencies(${library} lsdv_generated)
endforeach()
set_target_properties(lsdv PROPERTIES VERSION 1.0.0 SOVERSION 1 C_VISIBILITY_PRESET default)

target_sources(wire PRIVATE ${CMAKE_CURRENT_SOURCE_DIR}/reader.c)

add_executable(lsdv_example example.c)
target_include_directories(lsdv_example SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/include)
target_link_libraries(lsdv_example PRIVATE lsdv)

file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(lsdv.pc.in lsdv.pc @ONLY)

install(TARGETS lsdv LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(FILES lsdv.h ${headers}/lsdv.pb-c.h lsdv.proto DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lsdv)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/lsdv.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES example.c DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples RENAME lsdv-example.c)
