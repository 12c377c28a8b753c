# stb is compiled from its headers, with our own hooks, and is all that the formats must have.
find_path(GUARDBAND_STB_DIR stb_image_write.h PATH_SUFFIXES stb)
if(NOT GUARDBAND_STB_DIR)
  message(FATAL_ERROR "The stb headers were not found. Install libstb-dev (./dev does), "
                      "set GUARDBAND_STB_DIR, or build the core alone with -DGUARDBAND_IO=OFF.")
endif()
target_include_directories(guardband_io SYSTEM PUBLIC "${GUARDBAND_STB_DIR}")

# Links the pkg-config module where it is found, and then defines `macro` for src/io.
function(guardband_io_uses module macro)
  if(PkgConfig_FOUND)
    pkg_check_modules(GUARDBAND_${module} ${module})
  endif()
  if(GUARDBAND_${module}_FOUND)
    target_compile_definitions(guardband_io PRIVATE ${macro})
    target_include_directories(guardband_io SYSTEM PRIVATE ${GUARDBAND_${module}_INCLUDE_DIRS})
    target_link_libraries(guardband_io PRIVATE ${GUARDBAND_${module}_LDFLAGS})
  endif()
endfunction()

add_subdirectory(load)
add_subdirectory(save)
