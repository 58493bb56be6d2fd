option(ROUTECAP_FUZZ "Build the libFuzzer program; tests/fuzz/run sets this" OFF)

file(GLOB sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
list(FILTER sources EXCLUDE REGEX "/(libfuzzer|quick_test)\\.c$")
add_library(fuzz_targets STATIC ${sources})
target_link_libraries(fuzz_targets PUBLIC test_support)
target_link_libraries(fuzz.quick_test PRIVATE fuzz_targets)

# Compiled in every build, so that it cannot go stale; only clang can link it.
add_library(fuzz_entry OBJECT ${CMAKE_CURRENT_LIST_DIR}/libfuzzer.c)
target_link_libraries(fuzz_entry PUBLIC fuzz_targets)
if(ROUTECAP_FUZZ)
  add_executable(fuzzer $<TARGET_OBJECTS:fuzz_entry>)
  target_link_libraries(fuzzer PRIVATE fuzz_targets)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
endif()
