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

  bool found() const { return count_ > 0; }
  // Only blank lines have followed the numbers.
  bool at_end() const { return in_block_; }

  absl::StatusOr<std::vector<double>> Values() const;

 private:
  using Fields = std::vector<std::string_view>;

  bool AddTableRow(const Fields& fields);
  void ReadHeader(const Fields& fields);

  const Readings& readings_;
  // The column of each output, and the number of columns, in the latest header.
  std::vector<size_t> columns_;
  size_t width_ = 0;

  bool in_block_ = false;
  // The block's first numbers, and how many it has in all.
  std::vector<double> block_;
  size_t count_ = 0;
  std::vector<double> last_line_;
  // The block's last line, if its commas may be decimal commas.
  std::string doubtful_;
};

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_BARE_NUMBERS_H_
