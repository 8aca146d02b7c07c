#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>

#include "core/problems/families.h"
#include "core/problems/front_samples.h"

namespace oomoga::core {
namespace {

using std::numbers::pi;

class Zdt final : public FamilyProblem {
 public:
  using FamilyProblem::FamilyProblem;

  void Evaluate(const Matrix& points, Matrix& objectives) const override {
    for (size_t row = 0; row < points.rows(); ++row) {
      const double x = points[row][0];
      const double f1 =
          number() == 6 ? 1 - std::exp(-4 * x) * std::pow(std::sin(6 * pi * x), 6) : x;
      const double g = Distance(points[row].subspan(1));
      objectives[row][0] = f1;
      objectives[row][1] = g * Shape(f1, g);
    }
  }

  Matrix ReferenceFront() const override {
    const std::vector<double> lows = RecordLows([&](double f1) { return Shape(f1, 1); });
    // ZDT6's first objective cannot go lower than this.
    const double least = number() == 6 ? 0.2807753188 : 0;
    Matrix front(0, 2);
    for (int i = 0; i <= 999; ++i) {
      const double f1 = number() == 3 ? AtShare(lows, i / 999.0) : least + (1 - least) * i / 999.0;
      front.Append(std::array{f1, Shape(f1, 1)});
    }
    return front;
  }

 private:
  Variable Bounds(size_t index) const override {
    return number() == 4 && index > 0 ? Variable{.min = -5, .max = 5} : Variable{};
  }

  double Distance(std::span<const double> x) const {
    const auto count = static_cast<double>(x.size());
    double sum = 0;
    if (number() == 4) {
      for (const double value : x) sum += value * value - 10 * std::cos(4 * pi * value);
      return 1 + 10 * count + sum;
    }
    for (const double value : x) sum += value;
    return 1 + 9 * (number() == 6 ? std::pow(sum / count, 0.25) : sum / count);
  }

  double Shape(double f1, double g) const {
    const double ratio = f1 / g;
    if (number() == 2 || number() == 6) return 1 - ratio * ratio;
    return 1 - std::sqrt(ratio) - (number() == 3 ? ratio * std::sin(10 * pi * f1) : 0);
  }
};

}  // namespace

std::unique_ptr<Problem> MakeZdt(ProblemShape shape) {
  return std::make_unique<Zdt>(std::move(shape));
}

}  // namespace oomoga::core
