# The programs that tests/bench/run drives.
foreach(program generate pcap_loop all_sources)
  add_executable(bench_${program} ${CMAKE_CURRENT_LIST_DIR}/${program}.c)
endforeach()
target_link_libraries(bench_generate PRIVATE wire)
target_link_libraries(bench_pcap_loop PRIVATE PkgConfig::PCAP)
target_link_libraries(bench_all_sources PRIVATE analyzer)
