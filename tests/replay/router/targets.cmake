# The broken routers are the reference router with some of its functions wrapped by the linker.
add_executable(broken_router ${CMAKE_CURRENT_LIST_DIR}/broken_router.c
               ${CMAKE_CURRENT_LIST_DIR}/faults.c ${PROJECT_SOURCE_DIR}/cli/command.c
               ${PROJECT_SOURCE_DIR}/cli/commands/router.c
               ${PROJECT_SOURCE_DIR}/cli/commands/simulate.c)
target_link_libraries(broken_router PRIVATE replay)
foreach(function node_new node_free node_receive database_compare database_age)
  target_link_options(broken_router PRIVATE LINKER:--wrap=${function})
endforeach()
