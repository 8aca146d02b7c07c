find_package(Eigen3 CONFIG REQUIRED)
find_library(PAGMO_LIBRARY pagmo REQUIRED)

add_executable(optimizer_bench EXCLUDE_FROM_ALL main.cc pagmo_peers.cc suite.cc)
target_link_libraries(optimizer_bench PRIVATE oomoga_core Eigen3::Eigen ${PAGMO_LIBRARY})
