target_sources(guardband_io PRIVATE
  builder.c shape.c vertices.c primitives.c twins.c ears.c point_tree.c normals.c equals.c
  textures.c variants.c graph.c keys.c deform.c compose.c)
