# One .deb for each component of install.cmake. dpkg-shlibdeps finds the libraries that each needs.
set(CPACK_GENERATOR DEB)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PRE_BUILD_SCRIPTS "${CMAKE_CURRENT_LIST_DIR}/debian-layout.cmake")
set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The guardband authors")
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")

set(CPACK_DEBIAN_COMMAND_PACKAGE_NAME guardband)
set(CPACK_DEBIAN_COMMAND_PACKAGE_SUGGESTS guardband-viewer)
set(CPACK_DEBIAN_COMMAND_DESCRIPTION
    "The command, which draws 3D models to pictures and data with no GPU and no display.")

set(CPACK_DEBIAN_VIEWER_PACKAGE_NAME guardband-viewer)
set(CPACK_DEBIAN_VIEWER_PACKAGE_DEPENDS "guardband (= ${PROJECT_VERSION})")
set(CPACK_DEBIAN_VIEWER_DESCRIPTION "The window behind `guardband view`.")

set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libguardband${PROJECT_VERSION_MAJOR})
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libs)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The shared libraries.")

# dpkg-shlibdeps cannot see the libraries that are opened on first use, so dpkg is asked whose they are.
get_property(opened GLOBAL PROPERTY GUARDBAND_OPENED_LIBRARIES)
find_program(GUARDBAND_DPKG_QUERY dpkg-query)
if(opened AND GUARDBAND_DPKG_QUERY)
  list(TRANSFORM opened REPLACE ".*/" "*/")
  execute_process(COMMAND "${GUARDBAND_DPKG_QUERY}" --search ${opened} OUTPUT_VARIABLE owners ERROR_QUIET)
  string(REGEX REPLACE ":[^\n]*\n" ";" owners "${owners}")
  list(REMOVE_ITEM owners "")
  list(REMOVE_DUPLICATES owners)
  list(JOIN owners ", " CPACK_DEBIAN_COMMAND_PACKAGE_RECOMMENDS)
  set(CPACK_DEBIAN_LIBRARY_PACKAGE_RECOMMENDS "${CPACK_DEBIAN_COMMAND_PACKAGE_RECOMMENDS}")
endif()

# The static library needs those of the codecs that this build uses.
set(needs "${CPACK_DEBIAN_LIBRARY_PACKAGE_NAME} (= ${PROJECT_VERSION})")
set(codecs deflate jpeg z cjson draco)
set(codec_packages libdeflate-dev libjpeg-dev zlib1g-dev libcjson-dev libdraco-dev)
foreach(codec package IN ZIP_LISTS codecs codec_packages)
  if(-l${codec} IN_LIST guardband_links)
    string(APPEND needs ", ${package}")
  endif()
endforeach()
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_NAME libguardband-dev)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_DEVELOPMENT_PACKAGE_DEPENDS "${needs}")
set(CPACK_DEBIAN_DEVELOPMENT_DESCRIPTION
    "The headers, the static libraries, and the files for CMake and pkg-config.")

include(CPack)
