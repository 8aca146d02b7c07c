#ifndef OOMOGA_CLIENT_CLI_TEXT_PROTO_TEXT_H_
#define OOMOGA_CLIENT_CLI_TEXT_PROTO_TEXT_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/time/time.h"
#include "google/protobuf/descriptor.h"
#include "google/protobuf/duration.pb.h"
#include "google/protobuf/timestamp.pb.h"
#include "oomoga/v1/spec.pb.h"

namespace oomoga::cli {

// The word for a value of one of the API's enums: "maximize" for GOAL_MAXIMIZE, "" for 0.
std::string EnumWord(const google::protobuf::EnumDescriptor& type, int number);

template <typename Enum>
std::string EnumWord(Enum value) {
  return EnumWord(*google::protobuf::GetEnumDescriptor<Enum>(), value);
}

// The reverse, in any letter case. An error reads as the rest of a sentence about the field.
absl::StatusOr<int> ParseEnum(const google::protobuf::EnumDescriptor& type, absl::string_view word);

absl::Duration FromProto(const google::protobuf::Duration& duration);
absl::Time FromProto(const google::protobuf::Timestamp& time);
google::protobuf::Duration ToProto(absl::Duration duration);

// The names of the variables, in order.
std::vector<std::string> VariableNames(const v1::JobSpec& spec);
// The names of the values that a simulator reports: the objectives, then the constraints.
std::vector<std::string> ValueNames(const v1::JobSpec& spec);

// The heading of a CSV column that is not the user's, such as "trial". It gains a leading
// underscore for as long as the job has something of that name.
std::string OwnColumn(const v1::JobSpec& spec, std::string name);

// The label that `value` stands for, or null if the variable is numeric.
const std::string* ChoiceLabel(const v1::Variable& variable, double value);
// The index of a label, as a person or a spreadsheet may have rewritten it: in another letter
// case, or as another form of the same number. An error reads as the rest of a sentence.
absl::StatusOr<int> FindChoice(const v1::Variable& variable, absl::string_view text);

}  // namespace oomoga::cli

#endif  // OOMOGA_CLIENT_CLI_TEXT_PROTO_TEXT_H_
