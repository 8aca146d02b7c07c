#include "client/worker/dakota.h"

#include <optional>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/worker/number.h"
#include "client/worker/point.h"
#include "client/worker/readings.h"
#include "client/worker/text.h"

namespace oomoga::worker {
namespace {

// Dakota's 16 digits, or 17 where the value would not read back exactly.
std::string FormatReal(double value) {
  const std::string text = absl::StrFormat("%.15e", value);
  return ParseNumber(text) == value ? text : absl::StrFormat("%.16e", value);
}

bool IsReal(const v1::Variable& variable) {
  return variable.choices().empty() && variable.type() != v1::VARIABLE_TYPE_INTEGER;
}

void AddLine(const absl::AlphaNum& value, const std::string& tag, std::string& file) {
  absl::StrAppendFormat(&file, "%43s %s\n", value.Piece(), tag);
}

}  // namespace

absl::Status CheckDakotaNames(const v1::JobSpec& spec) {
  std::vector<std::string> names = OutputNames(spec);
  for (const v1::Variable& variable : spec.variables()) names.push_back(variable.name());
  for (const std::string& name : names) {
    if (!absl::StrContains(name, ' ')) continue;
    return absl::InvalidArgumentError(
        absl::StrCat("--dakota: the name \"", name, "\" has a space, which Dakota's files forbid"));
  }
  return absl::OkStatus();
}

std::string DakotaParameters(const v1::JobSpec& spec, const v1::Candidate& candidate) {
  std::string file;
  std::vector<int> continuous;
  AddLine(spec.variables_size(), "variables", file);
  for (int i = 0; i < spec.variables_size(); ++i) {
    const v1::Variable& variable = spec.variables(i);
    const double value = candidate.variables(i);
    AddLine(IsReal(variable) ? FormatReal(value) : FormatValue(variable, value), variable.name(),
            file);
    if (IsReal(variable) && variable.numeric_choices().empty()) continuous.push_back(i);
  }
  const std::vector<std::string> outputs = OutputNames(spec);
  AddLine(outputs.size(), "functions", file);
  for (int number = 0; const std::string& name : outputs) {
    AddLine(1, absl::StrCat("ASV_", ++number, ":", name), file);
  }
  AddLine(continuous.size(), "derivative_variables", file);
  for (int number = 0; const int i : continuous) {
    AddLine(i + 1, absl::StrCat("DVV_", ++number, ":", spec.variables(i).name()), file);
  }
  AddLine(0, "analysis_components", file);
  AddLine(candidate.trial_id(), "eval_id", file);
  AddLine(0, "metadata", file);
  return file;
}

absl::StatusOr<std::vector<double>> ParseDakotaResults(std::string_view bytes,
                                                       const std::vector<std::string>& names) {
  constexpr std::string_view kSpaces = " \t\r\n";
  const std::string text = StreamDecoder().Feed(bytes, true);
  if (const size_t start = text.find_first_not_of(kSpaces);
      start != std::string::npos && absl::EqualsIgnoreCase(text.substr(start, 4), "fail")) {
    return absl::InvalidArgumentError(
        absl::StrCat("the driver wrote \"", PrintableStart(text, 200), "\""));
  }

  std::vector<double> values;
  Readings labelled(names);
  std::string_view unlabelled;
  for (const std::string_view token : SplitFields(text, kSpaces)) {
    // Gradients and Hessians, from a driver that gives them unasked.
    if (token.starts_with('[')) break;
    if (const std::optional<double> value = ParseNumber(token)) {
      values.push_back(*value);
      unlabelled = token;
      continue;
    }
    const std::optional<int> output = labelled.Find(Decode(token));
    if (unlabelled.empty() ||
        (!output && token.find_first_not_of("0123456789+-.,*eEdD") == std::string_view::npos &&
         token.find_first_of("eEdD") != 0)) {
      return NotANumber(absl::StrCat("value ", values.size() + 1), token);
    }
    if (output) labelled.Add({*output, Rank::kPlain, true, std::string(unlabelled)});
    unlabelled = {};
  }
  if (labelled.count() == names.size()) return labelled.Values();
  if (values.size() != names.size()) return WrongCount(values.size(), names);
  return values;
}

}  // namespace oomoga::worker
