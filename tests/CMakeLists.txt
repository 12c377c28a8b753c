if(PkgConfig_FOUND)
  pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
endif()
if(NOT CMOCKA_FOUND)
  message(STATUS "cmocka not found: no tests")
  return()
endif()

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
include_directories(.)

# guardband_test(NAME SOURCES ... [LIBRARIES ...] [LABELS ...]) makes one cmocka program and its
# test. Tests labelled `threaded` also run under ThreadSanitizer.
function(guardband_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;LIBRARIES;LABELS" ${ARGN})
  add_executable(test_${name} ${TEST_SOURCES})
  target_link_libraries(test_${name} PRIVATE ${TEST_LIBRARIES} guardband_core PkgConfig::CMOCKA)
  add_test(NAME ${name} COMMAND test_${name})
  set_tests_properties(${name} PROPERTIES LABELS "${TEST_LABELS}")
endfunction()

add_subdirectory(unit)
add_subdirectory(clip)
add_subdirectory(conformance)
add_subdirectory(load)
add_subdirectory(cli)
add_subdirectory(viewer)
