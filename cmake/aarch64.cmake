# Cross-compiles libj2k on Debian. All that it needs of other libraries is in their headers, so the host's will do.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CMAKE_CXX_FLAGS_INIT -Wno-psabi)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-aarch64 -L /usr/aarch64-linux-gnu)
file(GLOB CMAKE_PREFIX_PATH /usr/lib/*-linux-gnu/cmake)
set(NITFKIT_FMT fmt::fmt-header-only CACHE STRING "")
