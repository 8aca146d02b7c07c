# Defines oomoga::client, the C++ client library.
include(CMakeFindDependencyMacro)
# The CMake files of gRPC's own dependencies need a C compiler.
enable_language(C)
find_dependency(Threads)
find_dependency(Protobuf)
find_dependency(gRPC CONFIG)
find_dependency(absl CONFIG)
include(${CMAKE_CURRENT_LIST_DIR}/oomoga-targets.cmake)
