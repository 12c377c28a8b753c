guardband_test(camera SOURCES camera.c)
