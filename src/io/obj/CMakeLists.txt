target_sources(guardband_io PRIVATE
  obj.c rounds.c chunk.c merge.c statement.c arena.c library.c mtl.c materials.c look.c)
