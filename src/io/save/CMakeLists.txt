target_sources(guardband_io PRIVATE
  deflate.c huffman.c npy.c png.c repeats.c save.c stb_formats.c view_json.c whole_file.c)

# stb's JPEG writer shifts spent bits out through the sign, which gcc and clang both let wrap.
set_source_files_properties(stb_formats.c TARGET_DIRECTORY guardband_io
  PROPERTIES COMPILE_OPTIONS -fno-sanitize=shift-base)
