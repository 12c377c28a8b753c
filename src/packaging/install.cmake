# What `cmake --install` puts where. No installed file holds the prefix, so it can be moved.
# The components are the .deb packages: command, viewer, library and development.
include(CMakePackageConfigHelpers)

set(cmake_folder "${CMAKE_INSTALL_LIBDIR}/cmake/guardband")
set(data_folder "${CMAKE_INSTALL_DATADIR}")

function(guardband_install_libraries name file_name description)
  install(TARGETS ${name}_shared ${name}_static EXPORT guardband
          LIBRARY COMPONENT library NAMELINK_COMPONENT development
          ARCHIVE COMPONENT development)

  file(RELATIVE_PATH to_headers "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
  set(private_links ${${name}_links})
  list(REMOVE_ITEM private_links Threads::Threads m)
  list(TRANSFORM private_links REPLACE "^dl$" "-ldl")
  list(JOIN private_links " " private_links)
  configure_file(guardband.pc.in ${file_name}.pc @ONLY)
  install(FILES "${CMAKE_CURRENT_BINARY_DIR}/${file_name}.pc"
          DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig" COMPONENT development)
endfunction()

guardband_install_libraries(guardband_core guardband-core "The pipeline and the clipper alone")
install(DIRECTORY "${PROJECT_SOURCE_DIR}/include/guardband" TYPE INCLUDE COMPONENT development)

write_basic_package_version_file(guardband-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES guardband-config.cmake "${CMAKE_CURRENT_BINARY_DIR}/guardband-config-version.cmake"
        DESTINATION "${cmake_folder}" COMPONENT development)
install(EXPORT guardband FILE guardband-targets.cmake NAMESPACE guardband::
        DESTINATION "${cmake_folder}" COMPONENT development)
install(FILES "${PROJECT_SOURCE_DIR}/LICENSE" RENAME copyright
        DESTINATION "${data_folder}/doc/guardband" COMPONENT command)

if(NOT GUARDBAND_IO)
  return()
endif()

guardband_install_libraries(guardband guardband "${PROJECT_DESCRIPTION}")
install(TARGETS guardband COMPONENT command)
install(FILES guardband.thumbnailer DESTINATION "${data_folder}/thumbnailers" COMPONENT command)
install(FILES guardband.xml DESTINATION "${data_folder}/mime/packages" COMPONENT command)

# The build runs a program to write these, which it cannot do for another CPU.
if(NOT CMAKE_CROSSCOMPILING)
  install(FILES "${PROJECT_BINARY_DIR}/guardband.1"
          DESTINATION "${CMAKE_INSTALL_MANDIR}/man1" COMPONENT command)
  install(FILES "${PROJECT_BINARY_DIR}/guardband.bash" RENAME guardband
          DESTINATION "${data_folder}/bash-completion/completions" COMPONENT command)
  install(FILES "${PROJECT_BINARY_DIR}/_guardband"
          DESTINATION "${data_folder}/zsh/site-functions" COMPONENT command)
endif()

if(TARGET guardband-viewer)
  install(TARGETS guardband-viewer COMPONENT viewer)
  install(FILES guardband.desktop DESTINATION "${data_folder}/applications" COMPONENT viewer)
  install(FILES guardband.svg
          DESTINATION "${data_folder}/icons/hicolor/scalable/apps" COMPONENT viewer)
endif()
