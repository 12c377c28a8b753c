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

# For a library that os/library.h opens on first use: it is not linked, and `macro` is defined as
# the name of its file. That is the module's first, or the first that matches a third argument.
# A fourth is the least version.
function(guardband_io_opens module macro)
  if(PkgConfig_FOUND)
    pkg_check_modules(GUARDBAND_${module} ${module})
  endif()
  list(APPEND ARGN . 0)
  list(POP_FRONT ARGN pattern least)
  if(GUARDBAND_${module}_FOUND AND NOT GUARDBAND_${module}_VERSION VERSION_LESS least)
    set(files ${GUARDBAND_${module}_LINK_LIBRARIES})
    list(FILTER files INCLUDE REGEX "${pattern}")
    list(GET files 0 file)
    file(REAL_PATH "${file}" file)
    set_property(GLOBAL APPEND PROPERTY GUARDBAND_OPENED_LIBRARIES "${file}")
    cmake_path(GET file FILENAME file)
    string(REGEX REPLACE "(\\.so\\.[0-9]+)\\..*" "\\1" file "${file}")
    target_compile_definitions(guardband_io PRIVATE ${macro}="${file}")
    target_include_directories(guardband_io SYSTEM PRIVATE ${GUARDBAND_${module}_INCLUDE_DIRS})
  endif()
endfunction()

# On damaged files stb_image overflows integers, shifts negative ones and copies no bytes to NULL.
# That only spoils what it decodes. Sanitizers still check its every access to memory.
function(guardband_io_compiles_stb source)
  set_source_files_properties(${source} TARGET_DIRECTORY guardband_io PROPERTIES
    COMPILE_OPTIONS "-fwrapv;-fno-sanitize=shift,pointer-overflow,nonnull-attribute")
endfunction()

# Each of these includes only those before it, and the public calls come last.
add_subdirectory(file)  # finding files, gunzip, text and numbers
add_subdirectory(image) # the codecs
add_subdirectory(model) # the builder of scenes, which knows no format
add_subdirectory(intent) # what writers mean and cannot say, in any format
add_subdirectory(obj)   # the reader of OBJ and MTL
add_subdirectory(gltf)
add_subdirectory(stl)
add_subdirectory(ply)
add_subdirectory(threemf)
target_sources(guardband_io PRIVATE load.c scene.c pose.c environment.c)

add_subdirectory(save)
