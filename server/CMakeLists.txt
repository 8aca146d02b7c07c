find_package(SQLite3 REQUIRED)

add_library(oomoga_storage STATIC
  storage/group_commit.cc storage/sqlite.cc storage/sqlite_schema.cc storage/sqlite_store.cc)
target_link_libraries(oomoga_storage
  PUBLIC absl::statusor absl::strings absl::flat_hash_map Threads::Threads
  PRIVATE SQLite::SQLite3)

oomoga_sources(sources jobs)
add_library(oomoga_jobs STATIC ${sources})
oomoga_generate(oomoga_jobs cpp ${PROJECT_SOURCE_DIR} server/jobs/records)
target_link_libraries(oomoga_jobs
  PUBLIC oomoga_core oomoga_proto oomoga_storage absl::time
  PRIVATE spdlog::spdlog)

oomoga_sources(sources rpc)
add_library(oomoga_rpc STATIC ${sources})
target_link_libraries(oomoga_rpc PUBLIC oomoga_jobs oomoga_grpc)

foreach(folder dashboard app)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()
