# A toolchain file: builds against musl, with Debian's wrapper of gcc. The system's other libraries
# are made for glibc, so pkg-config is not asked for them, and stb does the codecs' work.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR ${CMAKE_HOST_SYSTEM_PROCESSOR})
set(CMAKE_C_COMPILER musl-gcc)
set(CMAKE_DISABLE_FIND_PACKAGE_PkgConfig ON)
