# The Python package: the files in guardband/, over one shared library that holds all of the C.
# It needs no Python to build. With PYTHONPATH=BUILD/python it can be imported where it lies.
set(package "${PROJECT_BINARY_DIR}/python/guardband")

add_library(guardband-python MODULE calls.c frames.c meshes.c watch.c world.c)
target_link_libraries(guardband-python PRIVATE guardband_settings)
# Its calls stay inside it, whatever other guardband the process has loaded.
target_link_options(guardband-python PRIVATE LINKER:-Bsymbolic)
set_target_properties(guardband-python PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${package}")

file(GLOB files CONFIGURE_DEPENDS guardband/*.py guardband/py.typed)
file(MAKE_DIRECTORY "${package}")
foreach(file IN LISTS files)
  cmake_path(GET file FILENAME name)
  file(CREATE_LINK "${file}" "${package}/${name}" SYMBOLIC)
endforeach()

if(SKBUILD)
  include(wheel.cmake)
endif()
