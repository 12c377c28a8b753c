guardband_test(camera SOURCES camera.c LIBRARIES test_harness)
