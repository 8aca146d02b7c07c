#ifndef OOMOGA_CLIENT_WORKER_BARE_NUMBERS_H_
#define OOMOGA_CLIENT_WORKER_BARE_NUMBERS_H_

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/worker/readings.h"

namespace oomoga::worker {

// Follows the lines of a simulator's output that hold nothing but numbers. The result is in the
// last block of such lines: its last line, or the whole block, whichever has one number for each
// output. Under a header that names every output, it is the last row, read by column.
class BareNumbers {
 public:
  // `readings` gives the names, and must outlive this.
  explicit BareNumbers(const Readings& readings) : readings_(readings) {}

  void AddLine(std::string_view line);

  bool found() const { return count_ > 0 || !fault_.ok(); }
  // Only blank lines have followed the numbers.
  bool at_end() const { return in_block_; }

  absl::StatusOr<std::vector<double>> Values() const;

 private:
  void Accept(std::vector<double> numbers);
  // Returns false if the line is no row under the latest header.
  bool AddTableRow(std::string_view line);
  // Takes any line that is not one of numbers.
  void ReadHeader(std::string_view line);

  const Readings& readings_;
  // Of the latest header. `columns_` has each output's, or is empty if one is missing.
  char delimiter_ = ' ';
  size_t width_ = 0;
  std::vector<size_t> columns_;
  // Set if the header shows that the numbers below it are not in the declared order.
  std::string misleading_header_;

  bool in_block_ = false;
  // The block's first numbers, and how many it has in all.
  std::vector<double> block_;
  size_t count_ = 0;
  std::vector<double> last_line_;
  // What is wrong with the last line. An earlier one must not stand in for it.
  absl::Status fault_;
};

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_BARE_NUMBERS_H_
