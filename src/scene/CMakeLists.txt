target_sources(guardband_core PRIVATE camera.c camera_angles.c camera_check.c camera_fit.c)
target_sources(guardband_core PRIVATE
  cluster.c cluster_bounds.c draws.c extent.c hierarchy.c material.c mesh.c mesh_check.c order.c texture.c
  topology.c)
