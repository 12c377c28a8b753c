if(NOT TARGET guardband_viewer_core)
  return()
endif()

foreach(part camera_control folder keymap overlay pacer)
  guardband_test(viewer_${part} SOURCES test_${part}.c support.c LIBRARIES guardband_viewer_core)
endforeach()
target_compile_definitions(test_viewer_keymap PRIVATE "SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")
guardband_test(viewer SOURCES test_viewer.c support.c LIBRARIES guardband_viewer_core
               LABELS threaded)
if(GUARDBAND_libcjson_FOUND)
  target_compile_definitions(test_viewer PRIVATE
    "GLTF_MODEL=\"${PROJECT_SOURCE_DIR}/tests/fuzz/corpus/gltf/everything\"")
endif()

add_executable(guardband-flight-bench flight_bench.c)
target_link_libraries(guardband-flight-bench PRIVATE guardband_viewer_core)

find_program(GUARDBAND_PYTHON python3 HINTS /usr/bin)
if(TARGET guardband-viewer AND GUARDBAND_PYTHON)
  add_test(NAME viewer_window
           COMMAND "${GUARDBAND_PYTHON}" -B "${CMAKE_CURRENT_SOURCE_DIR}/test_window.py")
  set_tests_properties(viewer_window PROPERTIES
    SKIP_RETURN_CODE 77 ENVIRONMENT "GUARDBAND=$<TARGET_FILE:guardband>")
endif()
