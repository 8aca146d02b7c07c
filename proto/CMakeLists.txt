# The messages stand apart from the service, so that the job layer does not link gRPC.
add_library(oomoga_proto STATIC)
foreach(name spec job service)
  oomoga_generate(oomoga_proto cpp ${CMAKE_CURRENT_SOURCE_DIR} oomoga/v1/${name})
endforeach()
target_link_libraries(oomoga_proto PUBLIC protobuf::libprotobuf)

add_library(oomoga_grpc STATIC)
oomoga_generate(oomoga_grpc grpc ${CMAKE_CURRENT_SOURCE_DIR} oomoga/v1/service)
target_link_libraries(oomoga_grpc PUBLIC oomoga_proto gRPC::grpc++)

install(DIRECTORY oomoga DESTINATION ${CMAKE_INSTALL_DATADIR}/oomoga/proto)
