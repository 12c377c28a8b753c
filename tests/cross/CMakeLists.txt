# C libraries differ in how they turn an error's number into words. These tests need only the
# command, so they run wherever it builds.
set(gone "${CMAKE_CURRENT_BINARY_DIR}/gone")
set(model "${PROJECT_SOURCE_DIR}/assets/clip-cases.obj")
add_test(NAME cause_of_unread_model COMMAND guardband info "${gone}.obj")
add_test(NAME cause_of_unread_views COMMAND guardband render "${model}" --views "${gone}.views" --stats)
add_test(NAME cause_of_unwritten_file COMMAND guardband render "${model}" -o "${model}/picture.png")
set_tests_properties(cause_of_unread_model cause_of_unread_views PROPERTIES
                     LABELS libc PASS_REGULAR_EXPRESSION "gone\\.[a-z]+: .*No such file")
set_tests_properties(cause_of_unwritten_file PROPERTIES
                     LABELS libc PASS_REGULAR_EXPRESSION "Not a directory")
