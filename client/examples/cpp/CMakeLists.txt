# A project of its own, which uses the installed client library: see docs/cpp-client.md.
cmake_minimum_required(VERSION 3.20)
project(oomoga_example CXX)

find_package(oomoga 1.0 REQUIRED)
add_executable(example example.cc)
target_link_libraries(example PRIVATE oomoga::client)
