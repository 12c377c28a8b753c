# Compiled once.
target_sources(guardband_core PRIVATE common/draw_table.c 1_visibility/1_sort_draws.c)

# Compiled for each instruction set.
guardband_core_kernels(guardband_pipeline
  pipeline.c common/draw_state.c
  1_visibility/2_traverse.c 1_visibility/3_frustum_cull.c 1_visibility/4_cone_cull.c
  1_visibility/5_occlusion_cull.c
  2_geometry/1_transform.c 2_geometry/2_assemble.c 2_geometry/3_outcode_cull.c 2_geometry/4_clip.c
  2_geometry/5_viewport.c 2_geometry/6_small_cull.c 2_geometry/7_face_cull.c 2_geometry/lines.c
  3_raster/1_bin.c 3_raster/3_coverage.c 3_raster/3_coverage_postponed.c 3_raster/4_depth.c
  3_raster/5_cut_out.c 3_raster/6_translucency.c 3_raster/points.c 3_raster/homogeneous.c
  4_shade/1_collect.c 4_shade/1_collect_packets.c 4_shade/1_collect_slots.c
  4_shade/2_surface.c 4_shade/3_sort.c 4_shade/4_material.c 4_shade/4_material_maps.c
  4_shade/5_light.c
  4_shade/6_resolve.c 4_shade/callback.c 4_shade/data.c 4_shade/overdraw.c
  4_shade/studio/studio.c 4_shade/studio/1_attributes.c 4_shade/studio/2_material.c
  4_shade/studio/3_light.c 4_shade/studio/4_tone.c 4_shade/studio/surroundings.c
  4_shade/studio/layers.c)
