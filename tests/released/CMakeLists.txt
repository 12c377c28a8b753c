# What is released stays. Each numbered folder is a release's record: see record.py.

# Not a guardband_test, which would link the static core.
add_executable(test_old_program old_program.c)
target_compile_definitions(test_old_program PRIVATE RECORD="${CMAKE_CURRENT_SOURCE_DIR}/1.0")
target_link_libraries(test_old_program PRIVATE guardband_shared test_framework m)
add_test(NAME released_program COMMAND test_old_program)

guardband_script_test(released_library test_library.py LABELS installed)
guardband_script_test(released_command test_command.py LABELS installed)
