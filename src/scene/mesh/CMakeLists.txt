# build.h lists the steps in their order.
target_sources(guardband_core PRIVATE
  create.c update.c desc.c topology.c values.c order.c cluster.c hierarchy.c)
guardband_core_kernels(guardband_mesh kernels.c)
