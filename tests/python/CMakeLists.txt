# The package is imported from the build folder. A sanitized library cannot be loaded into a plain
# Python, so these are labelled for the ordinary build alone.
if(NOT TARGET guardband-python OR NOT GUARDBAND_PYTHON)
  return()
endif()
execute_process(COMMAND "${GUARDBAND_PYTHON}" -c "import numpy, PIL"
                RESULT_VARIABLE unusable OUTPUT_QUIET ERROR_QUIET)
if(unusable)
  message(STATUS "No Python with NumPy and Pillow: no tests of the Python package")
  return()
endif()

foreach(topic keywords scenes workers manual)
  guardband_script_test(python_${topic} test_${topic}.py LABELS installed)
  set_property(TEST python_${topic} APPEND PROPERTY ENVIRONMENT
    "GUARDBAND=$<TARGET_FILE:guardband>" "PYTHONPATH=${PROJECT_BINARY_DIR}/python")
endforeach()
if(NOT GUARDBAND_libcjson_FOUND)
  set_property(TEST python_scenes APPEND PROPERTY ENVIRONMENT GUARDBAND_LACKS_GLTF=1)
endif()
