#include "core/optimizers/plus/oomoga_plus.h"

#include <algorithm>
#include <cmath>

#include "core/util/random.h"

namespace oomoga::core {
namespace {

// A steady-state search: a result replaces a member that it beats, or else a random one that
// does not beat it.
class OomogaPlus final : public Optimizer {
 public:
  OomogaPlus(const Task& task, const OptimizerOptions& options)
      : size_(options.population_size.value_or(24)),
        random_(task.seed),
        points_(0, task.space.size()),
        values_(0, task.num_objectives + 1) {}

  void Ask(int64_t /*id*/, std::span<double> point) override {
    if (points_.rows() < size_) {
      for (double& value : point) value = random_.Uniform();
      return;
    }
    const auto parent = points_[random_.Index(size_)];
    const auto mate = points_[random_.Index(size_)];
    for (size_t i = 0; i < point.size(); ++i) point[i] = random_.Chance(0.3) ? mate[i] : parent[i];
    double& value = point[random_.Index(point.size())];
    value = std::clamp(value + random_.Normal() * std::exp(random_.Uniform(-4, 0)), 0.0, 1.0);
  }

  void Withdraw(int64_t /*id*/) override {}

  void Tell(int64_t /*id*/, std::span<const double> point, const Outcome& outcome) override {
    ++results_;
    if (outcome.failed()) return;
    std::vector<double> values(outcome.objectives.begin(), outcome.objectives.end());
    values.push_back(0);
    for (const double excess : outcome.constraints) values.back() += std::max(excess, 0.0);
    if (points_.rows() < size_) {
      points_.Append(point);
      values_.Append(values);
      return;
    }
    size_t loser = random_.Index(size_);
    for (size_t row = 0; row < size_; ++row) {
      if (Beats(values, values_[row])) loser = row;
    }
    for (size_t row = 0; row < size_ && !Beats(values, values_[loser]); ++row) {
      if (Beats(values_[row], values)) return;
    }
    std::ranges::copy(point, points_[loser].begin());
    std::ranges::copy(values, values_[loser].begin());
  }

  void Reseed(uint64_t seed) override { random_ = Random(seed); }
  void SetBudget(int64_t /*budget*/) override {}
  int64_t generations() const override { return static_cast<int64_t>(results_ / size_); }

  void Save(ByteWriter& out) const override {
    out.Write(random_);
    out.Write(results_);
    out.Write(points_);
    out.Write(values_);
  }

  bool Load(ByteReader& in) override {
    return in.Read(random_) && in.Read(results_) && in.Read(points_) && in.Read(values_) &&
           points_.rows() == values_.rows() && points_.rows() <= size_ &&
           std::ranges::all_of(points_.values(), [](double x) { return x >= 0 && x <= 1; });
  }

 private:
  static bool Beats(std::span<const double> a, std::span<const double> b) {
    if (a.back() != b.back()) return a.back() < b.back();
    return std::ranges::equal(a, b, std::less_equal());
  }

  size_t size_;
  Random random_;
  uint64_t results_ = 0;
  Matrix points_;
  // The objectives, then the violation.
  Matrix values_;
};

}  // namespace

std::unique_ptr<Optimizer> MakeOomogaPlus(const Task& task, const OptimizerOptions& options) {
  return std::make_unique<OomogaPlus>(task, options);
}

}  // namespace oomoga::core
