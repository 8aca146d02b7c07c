#ifndef OOMOGA_CLIENT_WORKER_NUMBER_H_
#define OOMOGA_CLIENT_WORKER_NUMBER_H_

#include <optional>
#include <string_view>
#include <vector>

namespace oomoga::worker {

// Reads a whole token as a decimal number, in any locale. It knows Fortran's 1.5D+03 and 0.15+103,
// the spellings of NaN and infinity, a typographic minus, and NumPy's np.float64(1.5).
std::optional<double> ParseNumber(std::string_view token);

// The non-empty parts of the text between any of the separators.
std::vector<std::string_view> SplitFields(std::string_view text, std::string_view separators);

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_NUMBER_H_
