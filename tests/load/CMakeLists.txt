add_library(test_models STATIC models.c scratch.c)
target_link_libraries(test_models PUBLIC guardband_io test_framework)
target_compile_definitions(test_models PUBLIC
  IMAGE_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/../fuzz/corpus/texture")

foreach(name numbers text materials polygons builder)
  guardband_test(load_${name} SOURCES ${name}.c LIBRARIES test_models)
endforeach()
set_property(TEST load_numbers APPEND PROPERTY ENVIRONMENT "LOCPATH=${locales}")
guardband_test(load_images SOURCES images.c bmp.c jpeg.c png.c tga.c LIBRARIES test_models)
if(GUARDBAND_libjpeg_FOUND)
  target_compile_definitions(test_load_images PRIVATE GB_HAVE_LIBJPEG)
endif()
foreach(name geometry normals refusals)
  guardband_test(load_${name} SOURCES ${name}.c LIBRARIES test_models LABELS threaded)
endforeach()
if(GUARDBAND_libzip_FOUND AND GUARDBAND_expat_FOUND)
  target_compile_definitions(test_load_refusals PRIVATE READS_3MF)
endif()

if(GUARDBAND_libcjson_FOUND)
  guardband_test(load_gltf SOURCES gltf.c LIBRARIES test_models LABELS threaded)
  target_compile_definitions(test_load_gltf PRIVATE
    GLTF_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/../fuzz/corpus/gltf"
    $<$<NOT:$<BOOL:${GUARDBAND_draco_FOUND}>>:LACKS_DRACO>
    $<$<NOT:$<BOOL:${GUARDBAND_meshoptimizer_FOUND}>>:LACKS_MESHOPTIMIZER>)
  set_property(TEST load_gltf APPEND PROPERTY ENVIRONMENT "LOCPATH=${PROJECT_BINARY_DIR}/tests/cli/locales")
endif()
