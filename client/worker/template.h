#ifndef OOMOGA_CLIENT_WORKER_TEMPLATE_H_
#define OOMOGA_CLIENT_WORKER_TEMPLATE_H_

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/worker/text.h"
#include "oomoga/v1/job.pb.h"
#include "oomoga/v1/spec.pb.h"

namespace oomoga::worker {

// Text with {name} placeholders for a job's variables. Every other byte stays as it is, other
// braces and a shell's ${name} included, and values are written in the text's own encoding.
class Template {
 public:
  // `spec` must outlive the result. Fails if the encoding cannot hold a choice.
  static absl::StatusOr<Template> Parse(std::string_view bytes, const v1::JobSpec& spec);
  // Without placeholders, whatever the bytes.
  static Template Literal(std::string_view bytes);

  bool has_placeholders() const { return !fields_.empty(); }

  std::string Fill(const v1::Candidate& candidate) const;

 private:
  struct Field {
    std::string before;
    int variable;
  };

  const v1::JobSpec* spec_ = nullptr;
  Encoding encoding_;
  std::vector<Field> fields_;
  std::string end_;
};

}  // namespace oomoga::worker

#endif  // OOMOGA_CLIENT_WORKER_TEMPLATE_H_
