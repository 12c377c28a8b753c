add_library(test_harness STATIC gallery.c harness.c picture.c shapes.c)
target_link_libraries(test_harness PUBLIC guardband_core test_framework)

