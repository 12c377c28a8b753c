target_sources(guardband_core PRIVATE clip.c frustum.c large_polygons.c)
guardband_core_kernels(guardband_clipper kernels.c outcodes.c bare.c polygons.c)
