find_package(SQLite3 REQUIRED)

add_executable(service_load EXCLUDE_FROM_ALL service_load.cc)
target_link_libraries(service_load PRIVATE oomoga_grpc)

add_executable(sqlite_ceiling EXCLUDE_FROM_ALL sqlite_ceiling.cc)
target_link_libraries(sqlite_ceiling PRIVATE SQLite::SQLite3)
