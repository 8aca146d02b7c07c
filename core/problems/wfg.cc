#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <span>
#include <utility>

#include "core/problems/families.h"
#include "core/problems/front_samples.h"

namespace oomoga::core {
namespace {

using std::numbers::pi;

// The toolkit's transformations, with the constants that its nine problems use. Each maps to
// [0, 1], which rounding would otherwise leave.
double Unit(double y) { return std::clamp(y, 0.0, 1.0); }

constexpr double kOptimum = 0.35;

double LinearShift(double y) {
  return Unit(std::abs(y - kOptimum) / std::abs(std::floor(kOptimum - y) + kOptimum));
}

double DeceptiveShift(double y) {
  constexpr double a = kOptimum;
  constexpr double b = 0.001;
  constexpr double c = 0.05;
  const double below = std::floor(y - a + b) * (1 - c + (a - b) / b) / (a - b);
  const double above = std::floor(a + b - y) * (1 - c + (1 - a - b) / b) / (1 - a - b);
  return Unit(1 + (std::abs(y - a) - b) * (below + above + 1 / b));
}

double MultimodalShift(double y, double hill_size) {
  const double t = std::abs(y - kOptimum) / (2 * (std::floor(kOptimum - y) + kOptimum));
  return Unit((1 + std::cos(122 * pi * (0.5 - t)) + 4 * hill_size * t * t) / (hill_size + 2));
}

double FlatBias(double y) {
  return Unit(0.8 + std::min(0.0, std::floor(y - 0.75)) * 0.8 * (0.75 - y) / 0.75 -
              std::min(0.0, std::floor(0.85 - y)) * (1 - 0.8) * (y - 0.85) / (1 - 0.85));
}

double DependentBias(double y, double mean) {
  constexpr double a = 0.98 / 49.98;
  const double v = a - (1 - 2 * mean) * std::abs(std::floor(0.5 - mean) + a);
  return Unit(std::pow(y, 0.02 + (50 - 0.02) * v));
}

// Biases each of the first `count` values by the mean of all those after it.
void BiasByFollowing(std::span<double> y, size_t count) {
  double sum = 0;
  for (size_t i = y.size(); i-- > 0;) {
    const double value = y[i];
    if (i < count) y[i] = DependentBias(value, sum / static_cast<double>(y.size() - 1 - i));
    sum += value;
  }
}

double NonSeparableMean(std::span<const double> y) {
  double sum = 0;
  for (const double a : y) {
    sum += a;
    for (const double b : y) sum += std::abs(a - b);
  }
  const auto size = static_cast<double>(y.size());
  const double half = std::ceil(size / 2);
  return Unit(sum / (half * (1 + 2 * size - 2 * half)));
}

double Disconnected(double x) { return 1 - x * std::pow(std::cos(5 * pi * x), 2); }

class Wfg final : public FamilyProblem {
 public:
  using FamilyProblem::FamilyProblem;

  void Evaluate(const Matrix& points, Matrix& objectives) const override {
    const size_t m = num_objectives();
    const size_t k = WfgPositionVariables(m);
    const size_t group = k / (m - 1);
    std::vector<double> y(num_variables());
    std::vector<double> position(m - 1);
    for (size_t row = 0; row < points.rows(); ++row) {
      for (size_t i = 0; i < y.size(); ++i) y[i] = points[row][i] / (2.0 * (i + 1.0));
      const double distance = Reduce(y, k, Transform(y, k));
      for (size_t i = 0; i + 1 < m; ++i) {
        position[i] = Reduce(y, i * group, (i + 1) * group);
        if (number() == 3 && i > 0) position[i] = distance * (position[i] - 0.5) + 0.5;
      }
      Place(position, distance, objectives[row]);
    }
  }

  // For WFG3 this is the line that its authors meant. With over two objectives the true front has
  // further parts.
  Matrix ReferenceFront() const override {
    const size_t m = num_objectives();
    const std::vector<double> lows = RecordLows(Disconnected);
    const Matrix directions = SphereSample(m);
    Matrix front(directions.rows(), m);
    std::vector<double> position(m - 1);
    for (size_t row = 0; row < front.rows(); ++row) {
      // The position at which a concave front has this direction.
      double length = directions[row][0];
      for (size_t i = 1; i < m; ++i) {
        position[m - 1 - i] = std::atan2(length, directions[row][i]) * 2 / pi;
        length = std::hypot(length, directions[row][i]);
      }
      if (number() == 2) position[0] = AtShare(lows, position[0]);
      if (number() == 3) {
        std::ranges::fill(position, 0.5);
        position[0] = row / (front.rows() - 1.0);
      }
      Place(position, 0, front[row]);
    }
    return front;
  }

 private:
  Variable Bounds(size_t index) const override { return {.min = 0, .max = 2.0 * (index + 1.0)}; }

  // Shifts and biases `y`, whose first `k` values set the position. Returns how many then remain.
  size_t Transform(std::span<double> y, size_t k) const {
    const int kind = number();
    if (kind == 7 || kind == 9) BiasByFollowing(y, kind == 7 ? k : y.size() - 1);
    double before = 0;
    for (size_t i = 0; i < y.size(); ++i) {
      const double value = y[i];
      if (kind == 4 || (kind == 9 && i >= k)) {
        y[i] = MultimodalShift(value, kind == 4 ? 10 : 95);
      } else if (kind == 5 || kind == 9) {
        y[i] = DeceptiveShift(value);
      } else if (i >= k) {
        y[i] = LinearShift(kind == 8 ? DependentBias(value, before / i) : value);
      }
      if (kind == 1) y[i] = std::pow(i < k ? y[i] : FlatBias(y[i]), 0.02);
      before += value;
    }
    if (kind != 2 && kind != 3) return y.size();
    const size_t pairs = (y.size() - k) / 2;
    for (size_t i = 0; i < pairs; ++i) y[k + i] = NonSeparableMean(y.subspan(k + 2 * i, 2));
    return k + pairs;
  }

  double Reduce(std::span<const double> y, size_t begin, size_t end) const {
    if (number() == 6 || number() == 9) return NonSeparableMean(y.subspan(begin, end - begin));
    double sum = 0;
    double weights = 0;
    for (size_t i = begin; i < end; ++i) {
      const double weight = number() == 1 ? 2.0 * (i + 1.0) : 1;
      sum += weight * y[i];
      weights += weight;
    }
    return Unit(sum / weights);
  }

  void Place(std::span<const double> position, double distance, std::span<double> f) const {
    const size_t last = position.size();
    double product = 1;
    for (size_t i = 0; i < last; ++i) {
      const double x = position[i];
      const double sin = std::sin(x * pi / 2);
      const double cos = std::cos(x * pi / 2);
      f[last - i] = product * (number() <= 2 ? 1 - sin : number() == 3 ? 1 - x : cos);
      product *= number() <= 2 ? 1 - cos : number() == 3 ? x : sin;
    }
    f[0] = product;
    const double x = position[0];
    if (number() == 1) f[last] = 1 - x - std::cos(10 * pi * x + pi / 2) / (10 * pi);
    if (number() == 2) f[last] = Disconnected(x);
    for (size_t i = 0; i <= last; ++i) f[i] = distance + 2.0 * (i + 1.0) * f[i];
  }
};

}  // namespace

size_t WfgPositionVariables(size_t objectives) { return std::max<size_t>(4, 2 * (objectives - 1)); }

std::unique_ptr<Problem> MakeWfg(ProblemShape shape) {
  return std::make_unique<Wfg>(std::move(shape));
}

}  // namespace oomoga::core
