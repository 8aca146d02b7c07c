#ifndef OOMOGA_CLIENT_WORKER_READINGS_H_
#define OOMOGA_CLIENT_WORKER_READINGS_H_

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace oomoga::worker {

// How surely a `name = value` in a simulator's output is a result rather than a remark.
enum class Rank {
  // `total mass = 5`, which probably speaks of something else. It is never taken.
  kAfterWord,
  // `note: mass = 5`, or a member of a nested JSON object.
  kEmbedded,
  // `mass: 5` at the start of a line.
  kColon,
  // `mass = 5` at the start of a line, or a member of an outermost JSON object.
  kPlain,
};

// One mention of an output.
struct Reading {
  int output;
  Rank rank;
  // The name was written in the job's own letter case.
  bool exact_case;
  std::string value;
};

// Keeps for each output the mention of the highest rank, and of those the last.
class Readings {
 public:
  explicit Readings(std::vector<std::string> names);

  const std::vector<std::string>& names() const { return names_; }
  // The lengths of the names, longest first.
  const std::set<size_t, std::greater<>>& name_sizes() const { return name_sizes_; }

  // The output with this name, in any letter case.
  std::optional<int> Find(std::string_view name) const;

  void Add(Reading reading);

  // How many outputs have been mentioned.
  size_t count() const { return best_.size(); }

  // Fails if an output is missing or not a number.
  absl::StatusOr<std::vector<double>> Values() const;

 private:
  std::vector<std::string> names_;
  std::set<size_t, std::greater<>> name_sizes_;
  std::map<std::string, int> by_lower_case_;
  std::map<int, Reading> best_;
};

// Says that `text`, given for `what`, is not a number.
absl::Status NotANumber(const std::string& what, std::string_view text);

// Says that the simulator gave `count` unnamed numbers for these outputs.
absl::Status WrongCount(size_t count, const std::vector<std::string>& names);

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_READINGS_H_
