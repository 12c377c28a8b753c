add_library(test_models STATIC models.c scratch.c)
target_link_libraries(test_models PUBLIC guardband_io test_framework)
target_compile_definitions(test_models PUBLIC
  IMAGE_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/../fuzz/corpus/texture")

foreach(name numbers text materials images polygons)
  guardband_test(load_${name} SOURCES ${name}.c LIBRARIES test_models)
endforeach()
foreach(name geometry normals refusals)
  guardband_test(load_${name} SOURCES ${name}.c LIBRARIES test_models LABELS threaded)
endforeach()
