guardband_test(save SOURCES save.c LIBRARIES guardband_io LABELS threaded)
guardband_test(settings SOURCES settings.c LIBRARIES guardband_settings)

# A locale with a decimal comma, since few machines have one installed. localedef complains of all
# that it leaves out, and still writes it.
set(locales "${CMAKE_CURRENT_BINARY_DIR}/locales")
file(WRITE "${locales}/comma.txt"
     "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\nEND LC_NUMERIC\n")
file(WRITE "${locales}/charmap.txt"
     "<code_set_name> ANSI_X3.4-1968\n<escape_char> /\nCHARMAP\n<U0000>..<U007F> /x00\nEND CHARMAP\n")
execute_process(COMMAND localedef -c -f ./charmap.txt -i ./comma.txt ./comma
                WORKING_DIRECTORY "${locales}" OUTPUT_QUIET ERROR_QUIET)
set_property(TEST settings APPEND PROPERTY ENVIRONMENT "LOCPATH=${locales}")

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

foreach(topic batches blanks calls clip_cases data datasets docs files formats gltf inputs reports spellings streams textures views)
  add_test(NAME cli_${topic} COMMAND ${chosen} -B -m unittest test_${topic}
           WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}")
  set_tests_properties(cli_${topic} PROPERTIES ENVIRONMENT "GUARDBAND=$<TARGET_FILE:guardband>")
endforeach()
set_tests_properties(cli_batches PROPERTIES LABELS threaded)
if(NOT GUARDBAND_libcjson_FOUND)
  set_property(TEST cli_formats APPEND PROPERTY ENVIRONMENT GUARDBAND_LACKS_GLTF=1)
endif()
if(NOT GUARDBAND_libzip_FOUND)
  set_property(TEST cli_formats APPEND PROPERTY ENVIRONMENT GUARDBAND_LACKS_3MF=libzip)
elseif(NOT GUARDBAND_expat_FOUND)
  set_property(TEST cli_formats APPEND PROPERTY ENVIRONMENT GUARDBAND_LACKS_3MF=expat)
endif()

set(lacking "")
set(modules libcjson draco meshoptimizer libwebp)
set(libraries cJSON Draco meshoptimizer libwebp)
foreach(module library IN ZIP_LISTS modules libraries)
  if(NOT GUARDBAND_${module}_FOUND)
    string(APPEND lacking "${library},")
  endif()
endforeach()
set_property(TEST cli_gltf APPEND PROPERTY ENVIRONMENT "GUARDBAND_LACKS=${lacking}")
