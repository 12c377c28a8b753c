target_sources(guardband_io PRIVATE npy.c picture.c save.c view_json.c whole_file.c)
guardband_io_uses(libdeflate GB_HAVE_LIBDEFLATE)

# stb's JPEG writer shifts spent bits out through the sign, which gcc and clang both let wrap.
set_source_files_properties(picture.c TARGET_DIRECTORY guardband_io
  PROPERTIES COMPILE_OPTIONS -fno-sanitize=shift-base)
