# What others get: the examples, the binary interface, and the installed files.
add_subdirectory("${PROJECT_SOURCE_DIR}/examples" examples)

find_program(GUARDBAND_PYTHON python3 HINTS /usr/bin)
if(NOT GUARDBAND_PYTHON)
  message(STATUS "python3 not found: no tests of the examples or of installing")
  return()
endif()

function(guardband_script_test name)
  add_test(NAME ${name} COMMAND "${GUARDBAND_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py")
  set_tests_properties(${name} PROPERTIES LABELS "${ARGN}"
                       ENVIRONMENT "GUARDBAND_BUILD=${PROJECT_BINARY_DIR}")
endfunction()

guardband_script_test(examples)
if(GUARDBAND_INSTALL)
  guardband_script_test(interface installed)
  guardband_script_test(install installed)
endif()
