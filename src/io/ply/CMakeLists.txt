target_sources(guardband_io PRIVATE ply.c header.c rows.c elements.c)
