add_subdirectory(cpp)
add_subdirectory(worker)
add_subdirectory(cli)
