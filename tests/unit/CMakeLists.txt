guardband_test(camera SOURCES camera.c LIBRARIES test_harness)
guardband_test(caps SOURCES caps.c LIBRARIES test_harness)
