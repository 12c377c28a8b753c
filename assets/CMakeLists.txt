# The program that wrote the demo scene; `./dev assets` runs it.
add_executable(make-demo EXCLUDE_FROM_ALL generator/courtyard.c generator/paint.c
               generator/solids.c)
target_include_directories(make-demo SYSTEM PRIVATE "${GUARDBAND_STB_DIR}")
target_link_libraries(make-demo PRIVATE m)
set_target_properties(make-demo PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
add_dependencies(optional_programs make-demo)
