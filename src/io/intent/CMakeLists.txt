target_sources(guardband_io PRIVATE
  intent.c alpha.c surface.c pairs.c overlaps.c layers.c folds.c lines.c framing.c)
