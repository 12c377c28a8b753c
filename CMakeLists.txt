cmake_minimum_required(VERSION 3.21)
project(guardband VERSION 1.0.0 LANGUAGES C DESCRIPTION "An exact, fast CPU rasterization pipeline")

option(GUARDBAND_TESTS "Build the tests, where cmocka is found" ${PROJECT_IS_TOP_LEVEL})
option(GUARDBAND_VIEWER "Build the viewer, where SDL2 is found" ${PROJECT_IS_TOP_LEVEL})

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")

# A fused multiply-add rounds differently, and not every CPU has one.
add_compile_options(-Wall -Wextra -Wconversion -ffp-contract=off -fno-math-errno)
add_compile_definitions(_GNU_SOURCE)
include_directories(include src)

find_package(Threads REQUIRED)
find_package(PkgConfig)

add_subdirectory(src)
if(GUARDBAND_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
