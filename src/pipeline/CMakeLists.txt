# Compiled once.
target_sources(guardband_core PRIVATE
  frame/options.c frame/renderer.c frame/render.c frame/run.c frame/pass.c frame/draw_state.c
  shade/label.c outputs.c transform_one.c)

add_subdirectory(ambient)
add_subdirectory(cap)
add_subdirectory(report)

# Compiled for each instruction set. In the order of the pipeline.
guardband_core_kernels(guardband_pipeline
  tile.c
  traverse.c traverse/node_view.c traverse/unvisited.c traverse/geometry_cache.c
  geometry.c transform.c clip.c lines.c
  raster.c raster/homogeneous.c depth.c
  shade/fragments.c shade/surface.c shade.c shade/texturing.c shade/studio.c shade/callback.c
  ambient/ambient.c resolve.c)
