# The tests run against a real server, which the CLI's PrivateServer starts.
oomoga_test(client_test oomoga_client oomoga_cli)
add_dependencies(client_test oomoga-server)

# For clang-tidy. An end-to-end test builds the example as a project of its own.
add_executable(cpp_example EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/client/examples/cpp/example.cc)
target_link_libraries(cpp_example PRIVATE oomoga_client)
