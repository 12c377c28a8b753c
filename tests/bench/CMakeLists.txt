# guardband-race, behind `./dev bench`. The linker routes two calls through capture.c.
pkg_check_modules(GUARDBAND_GL REQUIRED IMPORTED_TARGET egl opengl)
add_executable(guardband-race
  capture.c chart.c growth.c llvmpipe.c main.c race.c scenes.c surfaces.c)
target_link_libraries(guardband-race PRIVATE guardband_settings PkgConfig::GUARDBAND_GL)
target_link_options(guardband-race PRIVATE LINKER:--wrap=gb_mesh_create,--wrap=gb_texture_create)
set_target_properties(guardband-race PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/tests")
