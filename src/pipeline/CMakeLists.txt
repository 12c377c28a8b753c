target_sources(guardband_core PRIVATE
  clip_direct.c draw_state.c frame.c label.c one_vertex.c outputs.c pass.c render.c renderer.c run.c)

add_subdirectory(ambient)
add_subdirectory(cap)
add_subdirectory(report)

guardband_core_kernels(guardband_pipeline
  tile.c traverse.c node_view.c unvisited.c geometry_cache.c geometry.c transform.c clip.c lines.c
  raster.c homogeneous.c depth.c
  fragments.c surface.c shade.c texturing.c studio.c ambient/ambient.c callback.c resolve.c)
