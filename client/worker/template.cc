#include "client/worker/template.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"
#include "client/worker/point.h"

namespace oomoga::worker {

absl::StatusOr<Template> Template::Parse(std::string_view bytes, const v1::JobSpec& spec) {
  Template result;
  result.spec_ = &spec;
  Encoding& encoding = result.encoding_ = DetectEncoding(bytes);
  encoding.legacy = encoding.unit_size == 1 && Decode(bytes) != bytes;
  const size_t unit = encoding.unit_size;
  const std::string open = *Encode("{", encoding);
  const std::string close = *Encode("}", encoding);
  const std::string dollar = *Encode("$", encoding);
  if (bytes.find(open) == std::string_view::npos) return Literal(bytes);

  std::map<std::string, int> placeholders;
  size_t longest = 0;
  for (int i = 0; i < spec.variables_size(); ++i) {
    const std::string placeholder = absl::StrCat("{", spec.variables(i).name(), "}");
    placeholders[placeholder] = i;
    longest = std::max(longest, placeholder.size() * unit);
  }

  size_t done = 0;
  for (size_t start = 0; start < bytes.size(); start += unit) {
    const std::string_view rest = bytes.substr(start, longest);
    if (start < done || !rest.starts_with(open) || bytes.substr(0, start).ends_with(dollar)) {
      continue;
    }
    for (size_t size = unit; size <= rest.size(); size += unit) {
      if (!rest.substr(0, size).ends_with(close)) continue;
      const auto found = placeholders.find(Decode(rest.substr(0, size), encoding));
      if (found == placeholders.end()) continue;
      for (const std::string& choice : spec.variables(found->second).choices()) {
        if (Encode(choice, encoding)) continue;
        return absl::InvalidArgumentError(
            absl::StrCat("its encoding cannot hold the choice \"", choice, "\"; save it as UTF-8"));
      }
      result.fields_.push_back({std::string(bytes.substr(done, start - done)), found->second});
      done = start + size;
      break;
    }
  }
  result.end_ = bytes.substr(done);
  return result;
}

Template Template::Literal(std::string_view bytes) {
  Template result;
  result.end_ = bytes;
  return result;
}

std::string Template::Fill(const v1::Candidate& candidate) const {
  std::string bytes;
  for (const auto& [before, variable] : fields_) {
    bytes += before;
    bytes +=
        *Encode(FormatValue(spec_->variables(variable), candidate.variables(variable)), encoding_);
  }
  return bytes += end_;
}

}  // namespace oomoga::worker
