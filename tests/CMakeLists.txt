if(CMAKE_CROSSCOMPILING)
  add_library(test_framework STATIC cross/cmocka.c)
  target_include_directories(test_framework PUBLIC cross)
else()
  if(PkgConfig_FOUND)
    pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
  endif()
  if(NOT CMOCKA_FOUND)
    message(STATUS "cmocka not found: no tests")
    return()
  endif()
  add_library(test_framework ALIAS PkgConfig::CMOCKA)
endif()

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
include_directories(.)
add_custom_target(core_tests)
add_custom_target(threaded_tests)

# A list of tests apart from the rest: the core's, on an emulated CPU with nothing past SSSE3.
set(baseline_tests "${CMAKE_CURRENT_BINARY_DIR}/baseline/CTestTestfile.cmake")
file(WRITE "${baseline_tests}" "")

# guardband_test(NAME SOURCES ... [LIBRARIES ...] [LABELS ...]) makes one cmocka program and its
# test. Tests labelled `threaded` also run under ThreadSanitizer. Those that do not link
# guardband_io get the label `core`, and also run under qemu, where GUARDBAND_SLOW is set.
function(guardband_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;LIBRARIES;LABELS" ${ARGN})
  if(guardband_io IN_LIST TEST_LIBRARIES AND NOT GUARDBAND_IO)
    return()
  endif()
  add_executable(test_${name} ${TEST_SOURCES})
  target_link_libraries(test_${name} PRIVATE ${TEST_LIBRARIES} guardband_core test_framework)
  add_test(NAME ${name} COMMAND test_${name})
  if(threaded IN_LIST TEST_LABELS)
    add_dependencies(threaded_tests test_${name})
  endif()
  if(testing_the_core AND NOT guardband_io IN_LIST TEST_LIBRARIES)
    list(APPEND TEST_LABELS core)
    add_dependencies(core_tests test_${name})
    file(APPEND "${baseline_tests}" "add_test(${name} env GUARDBAND_SLOW=1 "
         "qemu-x86_64 -cpu core2duo [[${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/test_${name}]])\n")
  endif()
  if(CMAKE_CROSSCOMPILING)
    set_tests_properties(${name} PROPERTIES ENVIRONMENT GUARDBAND_SLOW=1)
  endif()
  set_tests_properties(${name} PROPERTIES LABELS "${TEST_LABELS}")
endfunction()

find_program(GUARDBAND_PYTHON python3 HINTS /usr/bin)
if(NOT GUARDBAND_PYTHON)
  message(STATUS "python3 not found: the tests written in Python are left out")
endif()

# guardband_script_test(NAME FILE.py [LABELS ...]) runs the unittest cases of a file in the current
# folder. The label `installed` is for those that only the ordinary build needs to run.
function(guardband_script_test name file)
  cmake_parse_arguments(TEST "" "" LABELS ${ARGN})
  if(GUARDBAND_PYTHON)
    add_test(NAME ${name} COMMAND "${GUARDBAND_PYTHON}" -B -m unittest ${file}
             WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
    set_tests_properties(${name} PROPERTIES LABELS "${TEST_LABELS}" ENVIRONMENT
      "GUARDBAND_BUILD=${PROJECT_BINARY_DIR};GUARDBAND_CONFIGURATION=$<CONFIG>")
  endif()
endfunction()

# A locale with a decimal comma, since few machines have one installed. localedef complains of all
# that it leaves out, and still writes it.
set(locales "${CMAKE_CURRENT_BINARY_DIR}/locales")
file(WRITE "${locales}/comma.txt"
     "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\nEND LC_NUMERIC\n")
file(WRITE "${locales}/charmap.txt"
     "<code_set_name> ANSI_X3.4-1968\n<escape_char> /\nCHARMAP\n<U0000>..<U007F> /x00\nEND CHARMAP\n")
execute_process(COMMAND localedef -c -f ./charmap.txt -i ./comma.txt ./comma
                WORKING_DIRECTORY "${locales}" OUTPUT_QUIET ERROR_QUIET)

set(testing_the_core ON)
add_subdirectory(unit)
add_subdirectory(clip)
add_subdirectory(conformance)
set(testing_the_core OFF)

if(GUARDBAND_IO)
  add_subdirectory(load)
  add_subdirectory(fuzz)
  add_subdirectory(cli)
  add_subdirectory(viewer)
  add_subdirectory(python)
  add_subdirectory(install)
  add_subdirectory(released)
  add_subdirectory(cross)
  add_subdirectory(layout)
endif()
