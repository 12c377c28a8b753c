guardband_test(save SOURCES save.c LIBRARIES guardband_io LABELS threaded)

# The command is tested as its users meet it: from outside, with NumPy and Pillow reading its files.
foreach(python /usr/bin/python3 python3)
  execute_process(COMMAND ${python} -c "import numpy, PIL"
                  RESULT_VARIABLE unusable OUTPUT_QUIET ERROR_QUIET)
  set(chosen ${python})
  if(unusable EQUAL 0)
    break()
  endif()
endforeach()
if(NOT unusable EQUAL 0)
  message(STATUS "No Python with NumPy and Pillow: no tests of the command")
  return()
endif()

foreach(topic batches calls clip_cases data docs files reports views)
  add_test(NAME cli_${topic} COMMAND ${chosen} -B -m unittest test_${topic}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(cli_${topic} PROPERTIES ENVIRONMENT "GUARDBAND=$<TARGET_FILE:guardband>")
endforeach()
set_tests_properties(cli_batches PROPERTIES LABELS threaded)
