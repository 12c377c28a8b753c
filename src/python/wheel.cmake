# What a wheel holds besides the Python files: the library, and the command as the program itself,
# so that it starts as fast as any other build.
install(TARGETS guardband-python LIBRARY DESTINATION guardband COMPONENT python)
install(TARGETS guardband RUNTIME DESTINATION "${SKBUILD_SCRIPTS_DIR}" COMPONENT python)
set_target_properties(guardband PROPERTIES INSTALL_RPATH "$ORIGIN/../lib/guardband")

# The codecs that are linked, and not opened on first use, may be missing where the wheel is
# installed, so each of the two gets spare copies, with their licences where Debian keeps those.
# The libraries that are left out are those that any wheel for Linux may count on.
install(CODE "set(data_folder [[${SKBUILD_DATA_DIR}]])" COMPONENT python)
install(CODE [[
  file(GET_RUNTIME_DEPENDENCIES MODULES "$<TARGET_FILE:guardband-python>"
       RESOLVED_DEPENDENCIES_VAR codecs
       PRE_EXCLUDE_REGEXES "^ld-" "^lib(c|m|z|dl|rt|pthread|gcc_s|stdc\\+\\+)[.]")
  set(spare "${CMAKE_INSTALL_PREFIX}/guardband/spare")
  foreach(codec IN LISTS codecs)
    cmake_path(GET codec FILENAME name)
    file(REAL_PATH "${codec}" file)
    string(REGEX MATCH "^[a-z]+" stem "${name}")
    file(GLOB licence "/usr/share/doc/${stem}-dev/copyright")
    foreach(folder "${spare}" "${data_folder}/lib/guardband")
      file(INSTALL "${file}" DESTINATION "${folder}" RENAME "${name}" TYPE FILE)
    endforeach()
    if(licence)
      file(REAL_PATH "${licence}" licence)
      file(INSTALL "${licence}" DESTINATION "${spare}" RENAME "${stem}.copyright" TYPE FILE)
    endif()
  endforeach()
]] COMPONENT python)
