"""The API's messages. The *_pb2 modules beside this file come from generate_stubs.py.

They live in a pool of their own, so that a program may also load its own stubs of any version.
"""

from typing import Any

from google.protobuf import descriptor_pool, duration_pb2, message_factory, timestamp_pb2
from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper

_pool = descriptor_pool.DescriptorPool()
_pool.AddSerializedFile(duration_pb2.DESCRIPTOR.serialized_pb)
_pool.AddSerializedFile(timestamp_pb2.DESCRIPTOR.serialized_pb)

# GetMessageClass replaced GetPrototype in protobuf 4.22.
_factory: Any = message_factory
message_class = (
    getattr(_factory, "GetMessageClass", None) or _factory.MessageFactory(_pool).GetPrototype
)


def define(module: dict[str, Any], serialized_file: bytes) -> None:
    """Fills a module's namespace with the messages and enums of one .proto file."""
    file = module["DESCRIPTOR"] = _pool.AddSerializedFile(serialized_file)
    for name, message in file.message_types_by_name.items():
        module[name] = message_class(message)
    for name, enum in file.enum_types_by_name.items():
        module[name] = EnumTypeWrapper(enum)
        module.update((value.name, value.number) for value in enum.values)
