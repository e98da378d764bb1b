# HiGHS compiles much faster when its source files are taken several at a time. `cargow` and the
# Python package's build name this file in CMAKE_TOOLCHAIN_FILE.
set(CMAKE_UNITY_BUILD ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 16)
