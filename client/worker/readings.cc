#include "client/worker/readings.h"

#include <tuple>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/worker/number.h"
#include "client/worker/text.h"

namespace oomoga::worker {
namespace {

std::string List(const std::vector<std::string>& names) {
  return PrintableStart(absl::StrJoin(names, ", "), 200);
}

}  // namespace

Readings::Readings(std::vector<std::string> names) : names_(std::move(names)) {
  for (int output = 0; const std::string& name : names_) {
    name_sizes_.insert(name.size());
    by_lower_case_[absl::AsciiStrToLower(name)] = output++;
  }
}

std::optional<int> Readings::Find(std::string_view name) const {
  if (!name_sizes_.contains(name.size())) return std::nullopt;
  const auto found = by_lower_case_.find(absl::AsciiStrToLower({name.data(), name.size()}));
  if (found == by_lower_case_.end()) return std::nullopt;
  return found->second;
}

void Readings::Add(Reading reading) {
  if (reading.rank == Rank::kAfterWord) return;
  Reading& best = best_.try_emplace(reading.output, reading).first->second;
  if (std::tie(reading.rank, reading.exact_case) >= std::tie(best.rank, best.exact_case)) {
    best = std::move(reading);
  }
}

absl::StatusOr<std::vector<double>> Readings::Values() const {
  std::vector<double> values;
  std::vector<std::string> missing;
  for (int output = 0; const std::string& name : names_) {
    const auto found = best_.find(output++);
    if (found == best_.end()) {
      missing.push_back(name);
    } else if (const std::optional<double> value = ParseNumber(found->second.value)) {
      values.push_back(*value);
    } else {
      return NotANumber(name, found->second.value);
    }
  }
  if (missing.empty()) return values;
  return absl::InvalidArgumentError(absl::StrCat("no value for ", List(missing),
                                                 "; expected a line such as \"", missing.front(),
                                                 " = 1.5\", a JSON object, or bare numbers"));
}

absl::Status NotANumber(const std::string& what, std::string_view text) {
  const bool comma = text.find(',') != std::string_view::npos;
  return absl::InvalidArgumentError(absl::StrCat(
      "cannot read \"", PrintableStart(text, 60), "\" as ", what,
      comma ? "; write numbers with a decimal point and without commas, as with LC_ALL=C" : ""));
}

absl::Status WrongCount(size_t count, const std::vector<std::string>& names) {
  return absl::InvalidArgumentError(absl::StrCat("found ", count,
                                                 count == 1 ? " number" : " numbers", ", expected ",
                                                 names.size(), " (", List(names), ")"));
}

}  // namespace oomoga::worker
