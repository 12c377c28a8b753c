# A toolchain file: builds with conda-forge's gcc, from the environment that CONDA_GCC names. That
# compiler brings a C library of its own and sees none of the system's, as a cross compiler does.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_C_COMPILER "${CONDA_GCC}/bin/x86_64-conda-linux-gnu-gcc")
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES CONDA_GCC)
