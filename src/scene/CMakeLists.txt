target_sources(guardband_core PRIVATE camera.c camera_angles.c camera_check.c camera_fit.c)
target_sources(guardband_core PRIVATE draws.c light.c material.c texture.c)
add_subdirectory(mesh)
