# These two are compiled for each back end, like the kernels that they test.
set(checks "")
foreach(isa IN LISTS GUARDBAND_ISAS ITEMS wide)
  guardband_add_kernels(back_end_checks ${isa} check_vectors.c check_lanes.c)
  target_link_libraries(back_end_checks_${isa} PRIVATE test_framework)
  list(APPEND checks back_end_checks_${isa})
endforeach()
guardband_test(back_ends SOURCES back_ends.c LIBRARIES ${checks})

foreach(part outcodes bare polygons)
  guardband_test(clip_${part} SOURCES ${part}.c calls.c LIBRARIES guardband_clipper_wide)
endforeach()
guardband_test(clip_arguments SOURCES arguments.c)

# These two need the renderer.
guardband_test(cut_beforehand SOURCES cut_beforehand.c LIBRARIES test_harness)
guardband_test(ambient SOURCES ambient.c LIBRARIES test_harness LABELS threaded)

if(GUARDBAND_IO)
  add_subdirectory(../bench/clip bench)
endif()
