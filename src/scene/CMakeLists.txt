target_sources(guardband_core PRIVATE camera.c camera_angles.c camera_check.c camera_fit.c)
target_sources(guardband_core PRIVATE draws.c)
add_subdirectory(material)
add_subdirectory(mesh)
