# The code is compiled once, into two archives that the project's own programs link. packaging/
# makes the libraries that others link from the same objects.
include(simd/kernels.cmake)

add_library(guardband_core STATIC)
target_link_libraries(guardband_core PUBLIC Threads::Threads m)
if(GUARDBAND_IO)
  add_library(guardband_io STATIC)
  target_link_libraries(guardband_io PUBLIC guardband_core)
endif()

add_subdirectory(os)
add_subdirectory(base)
add_subdirectory(simd)
add_subdirectory(clip)
add_subdirectory(scene)
add_subdirectory(pipeline)
add_subdirectory(effects)
add_subdirectory(renderer)
add_subdirectory(inspect)

if(GUARDBAND_IO)
  add_subdirectory(io)
  add_subdirectory(options)
  add_subdirectory(cli)
  if(GUARDBAND_VIEWER)
    add_subdirectory(viewer)
  endif()
  if(PROJECT_IS_TOP_LEVEL)
    add_subdirectory(python)
  endif()
endif()

add_subdirectory(packaging)
