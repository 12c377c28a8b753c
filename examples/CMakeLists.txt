# Also builds by itself, against an installed guardband: cmake -S examples -B /tmp/examples
cmake_minimum_required(VERSION 3.21)
project(guardband_examples LANGUAGES C)
if(NOT TARGET guardband::core)
  find_package(guardband 1 REQUIRED)
endif()

add_executable(file_to_png file_to_png.c)
target_link_libraries(file_to_png PRIVATE guardband::guardband)

# These need no file formats.
foreach(name own_shader clipper_alone pond)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE guardband::core)
endforeach()
target_link_libraries(pond PRIVATE m)
