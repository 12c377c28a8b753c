cmake_minimum_required(VERSION 3.21)
project(guardband VERSION 1.1.0 LANGUAGES C DESCRIPTION "An exact, fast CPU rasterization pipeline")

option(GUARDBAND_IO "Build the file formats and the command; off leaves the core alone" ON)
option(GUARDBAND_VIEWER "Build the viewer, where SDL2 is found" ${PROJECT_IS_TOP_LEVEL})
option(GUARDBAND_TESTS "Build the tests, where cmocka is found" ${PROJECT_IS_TOP_LEVEL})
option(GUARDBAND_BENCH "Build the race against llvmpipe, which needs EGL" OFF)
option(GUARDBAND_INSTALL "Make the rules for installing and packaging" ${PROJECT_IS_TOP_LEVEL})

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  if(PROJECT_IS_TOP_LEVEL)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  else()
    add_compile_options(-O2) # unoptimized kernels are too slow to use
  endif()
endif()
# Assertions are off in CMake's three release types, and on in Debug and in ./dev's Sanitized, Fuzz
# and Coverage. A host project with no type, and a distribution's None, ship what they build too.
add_compile_definitions($<$<OR:$<CONFIG:>,$<CONFIG:None>>:NDEBUG>)
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# The same bytes everywhere, whatever flags a host project sets: no rewritten arithmetic, and no
# fused multiply-add, which rounds differently and which not every CPU has.
add_compile_options(-fno-fast-math -ffp-contract=off -fno-math-errno)
add_compile_options(-Wall -Wextra -Wconversion)
add_compile_definitions(_GNU_SOURCE)
include_directories(include src)

include(GNUInstallDirs)
find_package(Threads REQUIRED)
find_package(PkgConfig)

include(src/simd/back_ends.cmake)
add_subdirectory(src)
if(PROJECT_IS_TOP_LEVEL)
  add_custom_target(optional_programs) # what `all` leaves out and the linters still read
  if(GUARDBAND_IO)
    add_subdirectory(assets)
  endif()
  if(GUARDBAND_TESTS)
    enable_testing()
  endif()
endif()
if(GUARDBAND_TESTS)
  add_subdirectory(tests)
endif()
if(GUARDBAND_BENCH)
  add_subdirectory(tests/bench)
endif()
