# Someone else's project, in one LANGUAGE, that finds guardband or fetches it from a git URL.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES ${LANGUAGE})

if(URL)
  include(FetchContent)
  FetchContent_Declare(guardband GIT_REPOSITORY "${URL}" GIT_TAG main)
  FetchContent_MakeAvailable(guardband)
else()
  find_package(guardband 1.0 REQUIRED)
endif()

set(source "${CMAKE_CURRENT_SOURCE_DIR}/../../../examples/file_to_png.c")
set_source_files_properties("${source}" PROPERTIES LANGUAGE ${LANGUAGE})
foreach(library guardband static)
  add_executable(with_${library} "${source}")
  target_link_libraries(with_${library} PRIVATE guardband::${library})
endforeach()
