target_sources(guardband_io PRIVATE stl.c binary.c text.c weld.c)
