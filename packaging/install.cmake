# What `cmake --install` and the Debian package deliver. liblsdv and the plugin add their own files.
set(manual ${PROJECT_BINARY_DIR}/routecap.1.gz)
add_custom_command(OUTPUT ${manual}
  COMMAND ${PROJECT_SOURCE_DIR}/packaging/make-man-page $<TARGET_FILE:routecap> ${manual}
  DEPENDS routecap packaging/make-man-page
  VERBATIM)
add_custom_target(manual ALL DEPENDS ${manual})

set(examples ${CMAKE_INSTALL_DATADIR}/routecap/examples)
install(TARGETS routecap)
install(FILES ${manual} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/routecap.bash RENAME routecap
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(DIRECTORY captures/textbook DESTINATION ${examples})
foreach(case ospf-textbook ospf-fault-deaf ospf-fault-mtu ospf3-areas isis-levels rip-poison
             rip-count-to-infinity)
  install(FILES captures/recorded/${case}/links.pcapng DESTINATION ${examples} RENAME ${case}.pcapng)
endforeach()

# `./dev package` sets the dependencies. Wireshark is none: only Wireshark itself loads the plugin.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The routecap contributors")
set(CPACK_PACKAGE_DESCRIPTION
    "Rebuilds each router's database and routes from packet captures, says whether
the network converged and why not, and replays the traffic to test routing
daemons. Includes liblsdv and a Wireshark plugin.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "wireshark | tshark, frr, bird2, graphviz, libprotobuf-c-dev")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/packaging/triggers)
set(CPACK_STRIP_FILES ON)
include(CPack)
