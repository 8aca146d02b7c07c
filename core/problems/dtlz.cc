#include <cmath>
#include <numbers>
#include <span>
#include <utility>

#include "core/problems/families.h"
#include "core/problems/front_samples.h"
#include "core/util/random.h"

namespace oomoga::core {
namespace {

using std::numbers::pi;

double Bump(double x) { return x * (1 + std::sin(3 * pi * x)); }

class Dtlz final : public FamilyProblem {
 public:
  using FamilyProblem::FamilyProblem;

  void Evaluate(const Matrix& points, Matrix& objectives) const override {
    const size_t split = num_objectives() - 1;
    for (size_t row = 0; row < points.rows(); ++row) {
      Place(points[row].first(split), Distance(points[row].subspan(split)), objectives[row]);
    }
  }

  // For DTLZ5 and DTLZ6 this is the curve that their authors meant. With over three objectives the
  // true front has further parts.
  Matrix ReferenceFront() const override {
    const size_t m = num_objectives();
    if (number() == 1) {
      Matrix front = SimplexSample(m);
      for (double& value : front.values()) value /= 2;
      return front;
    }
    if (number() <= 4) return SphereSample(m);
    const std::vector<double> lows = RecordLows([](double x) { return -Bump(x); });
    Matrix front(number() == 7 && m > 2 ? 5000 : 1000, m);
    std::vector<double> position(m - 1);
    Random random(0);
    for (size_t row = 0; row < front.rows(); ++row) {
      for (double& value : position) value = random.Uniform();
      position[0] = row / (front.rows() - 1.0);
      if (number() == 7) {
        for (double& value : position) value = AtShare(lows, value);
      }
      Place(position, number() == 7 ? 1 : 0, front[row]);
    }
    return front;
  }

 private:
  Variable Bounds(size_t /*index*/) const override { return {}; }

  double Distance(std::span<const double> x) const {
    const auto count = static_cast<double>(x.size());
    double sum = 0;
    if (number() == 1 || number() == 3) {
      for (const double v : x) sum += (v - 0.5) * (v - 0.5) - std::cos(20 * pi * (v - 0.5));
      return 100 * (count + sum);
    }
    for (const double v : x) {
      sum += number() == 7 ? v : number() == 6 ? std::pow(v, 0.1) : (v - 0.5) * (v - 0.5);
    }
    return number() == 7 ? 1 + 9 * sum / count : sum;
  }

  void Place(std::span<const double> position, double g, std::span<double> f) const {
    const size_t last = position.size();
    if (number() == 7) {
      f[last] = (1 + g) * static_cast<double>(f.size());
      for (size_t k = 0; k < last; ++k) {
        f[k] = position[k];
        f[last] -= Bump(position[k]);
      }
      return;
    }
    double product = number() == 1 ? (1 + g) / 2 : 1 + g;
    for (size_t k = 0; k < last; ++k) {
      double x = position[k];
      if (number() == 4) x = std::pow(x, 100);
      if (number() >= 5 && k > 0) x = (1 + 2 * g * x) / (2 * (1 + g));
      f[last - k] = product * (number() == 1 ? 1 - x : std::sin(x * pi / 2));
      product *= number() == 1 ? x : std::cos(x * pi / 2);
    }
    f[0] = product;
  }
};

}  // namespace

std::unique_ptr<Problem> MakeDtlz(ProblemShape shape) {
  return std::make_unique<Dtlz>(std::move(shape));
}

}  // namespace oomoga::core
