# The libraries that others link. Each is whole by itself:
#
#   libguardband        guardband::guardband, guardband::static       everything
#   libguardband-core   guardband::core, guardband::core_static       no files; libc, libm, threads

# Makes NAME_shared and NAME_static from the objects of the project's own archives.
function(guardband_public_libraries name file_name)
  set(objects "")
  set(links "")
  foreach(archive IN LISTS ARGN)
    get_target_property(kernels ${archive} SOURCES)
    list(FILTER kernels INCLUDE REGEX "TARGET_OBJECTS")
    list(APPEND objects $<TARGET_OBJECTS:${archive}> ${kernels})
    get_target_property(its_links ${archive} LINK_LIBRARIES)
    list(FILTER its_links EXCLUDE REGEX "^(guardband_|::@)")
    list(APPEND links ${its_links})
  endforeach()
  set(${name}_links ${links} PARENT_SCOPE)

  add_library(${name}_shared SHARED ${objects})
  add_library(${name}_static STATIC ${objects})
  foreach(library ${name}_shared ${name}_static)
    add_dependencies(${library} ${ARGN})
    target_link_libraries(${library} PRIVATE ${links})
    target_include_directories(${library} INTERFACE
      $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
      $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
    set_target_properties(${library} PROPERTIES OUTPUT_NAME ${file_name} LINKER_LANGUAGE C
      VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
      ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}" EXCLUDE_FROM_ALL $<NOT:$<BOOL:${GUARDBAND_INSTALL}>>)
  endforeach()
endfunction()

# Installed, the plain name is the shared library. Inside another project's build it is the static
# one, which needs no installing, unless that project builds shared libraries.
function(guardband_name_libraries name plain_name static_name)
  set_target_properties(${name}_shared PROPERTIES EXPORT_NAME ${plain_name})
  set_target_properties(${name}_static PROPERTIES EXPORT_NAME ${static_name})
  add_library(guardband::${static_name} ALIAS ${name}_static)
  if(BUILD_SHARED_LIBS)
    add_library(guardband::${plain_name} ALIAS ${name}_shared)
  else()
    add_library(guardband::${plain_name} ALIAS ${name}_static)
  endif()
endfunction()

guardband_public_libraries(guardband_core guardband-core guardband_core)
guardband_name_libraries(guardband_core core core_static)
if(GUARDBAND_IO)
  guardband_public_libraries(guardband guardband guardband_core guardband_io)
  guardband_name_libraries(guardband guardband static)
endif()

if(GUARDBAND_INSTALL)
  include(install.cmake)
  if(PROJECT_IS_TOP_LEVEL AND GUARDBAND_IO)
    include(debian.cmake)
  endif()
endif()
