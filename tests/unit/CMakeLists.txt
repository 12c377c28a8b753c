guardband_test(camera SOURCES camera.c LIBRARIES test_harness)
guardband_test(caps SOURCES caps.c LIBRARIES test_harness)
guardband_test(diagnostics SOURCES diagnostics.c LIBRARIES test_harness)
guardband_test(reports SOURCES reports.c LIBRARIES test_harness LABELS threaded)
guardband_test(wide SOURCES wide.c LIBRARIES guardband_pipeline_wide guardband_effects_wide
  guardband_renderer_wide test_harness)
guardband_test(base SOURCES base.c LIBRARIES test_harness LABELS threaded)
guardband_test(raster_paths SOURCES raster_paths.c LIBRARIES test_harness LABELS threaded)
guardband_test(mesh SOURCES mesh.c LIBRARIES guardband_mesh_wide test_harness LABELS threaded)
