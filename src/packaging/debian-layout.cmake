# Run by CPack on the staged files, for what Debian wants otherwise than a plain install.

set(share "${CPACK_TEMPORARY_DIRECTORY}/command/usr/share")
file(RENAME "${share}/zsh/site-functions" "${share}/zsh/vendor-completions")
execute_process(COMMAND gzip -9n "${share}/man/man1/guardband.1" COMMAND_ERROR_IS_FATAL ANY)

foreach(component IN LISTS CPACK_COMPONENTS_ALL)
  string(TOUPPER ${component} upper)
  set(doc "${CPACK_TEMPORARY_DIRECTORY}/${component}/usr/share/doc")
  file(MAKE_DIRECTORY "${doc}/${CPACK_DEBIAN_${upper}_PACKAGE_NAME}")
  file(COPY_FILE "${CPACK_RESOURCE_FILE_LICENSE}"
       "${doc}/${CPACK_DEBIAN_${upper}_PACKAGE_NAME}/copyright")
endforeach()
