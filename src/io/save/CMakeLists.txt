target_sources(guardband_io PRIVATE
  deflate.c huffman.c npy.c picture.c png.c repeats.c save.c view_json.c whole_file.c)

# stb's JPEG writer shifts spent bits out through the sign, which gcc and clang both let wrap.
set_source_files_properties(picture.c TARGET_DIRECTORY guardband_io
  PROPERTIES COMPILE_OPTIONS -fno-sanitize=shift-base)
