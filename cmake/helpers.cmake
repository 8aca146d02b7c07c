# Sets VARIABLE to the C++ sources in and below the given folders.
function(oomoga_sources variable)
  list(TRANSFORM ARGN APPEND /*.cc)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# Generated headers are included from here, as system headers so that they raise no warnings.
set(OOMOGA_GENERATED ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${OOMOGA_GENERATED})

# Adds to TARGET the code for ROOT/STEM.proto: its messages if KIND is cpp, its services if grpc.
function(oomoga_generate target kind root stem)
  if(kind STREQUAL grpc)
    set(output ${OOMOGA_GENERATED}/${stem}.grpc.pb)
    set(plugin --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  else()
    set(output ${OOMOGA_GENERATED}/${stem}.pb)
  endif()
  add_custom_command(
    OUTPUT ${output}.cc ${output}.h
    COMMAND protobuf::protoc -I${root} -I${PROJECT_SOURCE_DIR}/proto ${plugin}
            --${kind}_out=${OOMOGA_GENERATED} ${root}/${stem}.proto
    DEPENDS ${root}/${stem}.proto)
  target_sources(${target} PRIVATE ${output}.cc)
  set_source_files_properties(${output}.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_include_directories(${target} SYSTEM PUBLIC $<BUILD_INTERFACE:${OOMOGA_GENERATED}>)
endfunction()
