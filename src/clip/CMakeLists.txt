# README.md says which clipper is for what.
target_sources(guardband_core PRIVATE direct.c batch.c batch_large.c)
guardband_core_kernels(guardband_clipper
  batch_kernels.c batch_outcodes.c batch_bare.c batch_polygons.c)
