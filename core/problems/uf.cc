#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <utility>

#include "core/problems/families.h"
#include "core/simd/kernels.h"

namespace oomoga::core {
namespace {

using std::numbers::pi;

double Lin(double from, double to, size_t index, size_t count) {
  return from + (to - from) * static_cast<double>(index) / static_cast<double>(count - 1);
}

// Each objective is a position on the front, set by the first variable or two, plus a penalty on
// the offsets y of a share of the other variables from a curve. The report counts variables from 1.
class Uf final : public FamilyProblem {
 public:
  explicit Uf(ProblemShape shape) : FamilyProblem(std::move(shape)) {
    const size_t n = num_variables();
    for (size_t j = 1; j <= n; ++j) {
      const double phase = static_cast<double>(j) * pi / static_cast<double>(n);
      phases_.push_back({std::sin(phase), std::cos(phase), std::sin(4 * phase), std::cos(4 * phase),
                         20 * pi / std::sqrt(j)});
    }
  }

  void Evaluate(const Matrix& points, Matrix& objectives) const override {
    // All the offsets first, so that one vector call serves the whole batch.
    Matrix offsets(points.rows(), num_variables());
    for (size_t row = 0; row < points.rows(); ++row) Offsets(points[row], offsets[row]);
    const Matrix waves = Waves(offsets);
    for (size_t row = 0; row < points.rows(); ++row) {
      Position(points[row], objectives[row]);
      for (size_t k = 0; k < num_objectives(); ++k) {
        objectives[row][k] += Penalty(k, offsets[row], waves.empty() ? offsets[row] : waves[row]);
      }
    }
  }

  Matrix ReferenceFront() const override {
    Matrix front(0, num_objectives());
    if (num_objectives() == 2) {
      const size_t count = number() == 5 ? 21 : 1000;
      for (size_t i = 0; i < count; ++i) {
        double f1 = Lin(0, 1, i, count);
        if (number() == 6) {
          f1 = i < 333 ? 0 : i < 666 ? Lin(0.25, 0.5, i - 333, 333) : Lin(0.75, 1, i - 666, 334);
        }
        const double drop = number() <= 3 ? std::sqrt(f1) : number() == 4 ? f1 * f1 : f1;
        front.Append(std::array{f1, 1 - drop});
      }
      return front;
    }
    for (size_t i = 0; i < 100; ++i) {
      for (size_t j = 0; j < 100; ++j) {
        if (number() == 9) {
          const double u = i < 50 ? Lin(0, 0.25, i, 50) : Lin(0.75, 1, i - 50, 50);
          const double s = Lin(0, 1, j, 100);
          front.Append(std::array{u * s, (1 - u) * s, 1 - s});
        } else {
          const double a = Lin(0, pi / 2, i, 100);
          const double b = Lin(0, pi / 2, j, 100);
          front.Append(
              std::array{std::cos(a) * std::cos(b), std::cos(a) * std::sin(b), std::sin(a)});
        }
      }
    }
    return front;
  }

 private:
  // With these, the sum formulas give every variable's sine from a single call.
  struct Phase {
    double sin, cos, sin4, cos4, frequency;
  };

  Variable Bounds(size_t index) const override {
    if (index + 1 < num_objectives() || number() == 3) return {.min = 0, .max = 1};
    const double limit = number() == 4 || number() >= 8 ? 2 : 1;
    return {.min = -limit, .max = limit};
  }

  void Offsets(std::span<const double> x, std::span<double> y) const {
    const size_t n = x.size();
    if (number() == 3) {
      const double log = std::log(std::max(x[0], 1e-300));
      for (size_t i = 1; i < n; ++i)
        y[i] = std::max(log * (0.5 + 1.5 * (i - 1.0) / (n - 2.0)), -700.0);
      simd::Exp(y);
      for (size_t i = 1; i < n; ++i) y[i] = x[i] - y[i];
      return;
    }
    const double angle = (number() >= 8 ? 2 : 6) * pi * x[0];
    const double sin = std::sin(angle);
    const double cos = std::cos(angle);
    if (number() == 2) {
      const double sin4 = 4 * sin * cos * (cos * cos - sin * sin);
      const double cos4 = 1 - 8 * sin * sin * cos * cos;
      for (size_t i = 1; i < n; ++i) {
        const Phase& p = phases_[i];
        const double radius = 0.3 * x[0] * (x[0] * (cos4 * p.cos4 - sin4 * p.sin4) + 2);
        y[i] = x[i] - radius * (i % 2 == 0 ? cos * p.cos - sin * p.sin : sin * p.cos + cos * p.sin);
      }
      return;
    }
    const double radius = number() >= 8 ? 2 * x[1] : 1;
    for (size_t i = 1; i < n; ++i) {
      y[i] = x[i] - radius * (sin * phases_[i].cos + cos * phases_[i].sin);
    }
  }

  // The cosine or exponential that the penalty takes of each offset; empty if it takes none.
  Matrix Waves(const Matrix& offsets) const {
    const int kind = number();
    if (kind < 3 || (kind > 6 && kind != 10)) return {};
    Matrix waves = offsets;
    if (kind == 4) {
      for (double& y : waves.values()) y = 2 * std::abs(y);
      simd::Exp(waves.values());
      return waves;
    }
    if (kind == 5 || kind == 10) {
      const double frequency = kind == 5 ? 4 * pi : 8 * pi;
      for (double& y : waves.values()) y *= frequency;
    } else {
      for (size_t row = 0; row < waves.rows(); ++row) {
        for (size_t i = 0; i < waves.cols(); ++i) waves[row][i] *= phases_[i].frequency;
      }
    }
    simd::Cos(waves.values());
    return waves;
  }

  double Penalty(size_t objective, std::span<const double> y, std::span<const double> wave) const {
    const size_t m = num_objectives();
    const size_t first = objective + 1 == m ? objective : objective + m;
    const size_t terms = (y.size() - first + m - 1) / m;
    const auto count = static_cast<double>(terms);
    double sum = 0;
    if (number() == 4) {
      for (size_t i = first; i < y.size(); i += m) sum += std::abs(y[i]) / (1 + wave[i]);
    } else if (number() == 3 || number() == 6) {
      double product = 1;
      for (size_t i = first; i < y.size(); i += m) {
        sum += y[i] * y[i];
        product *= wave[i];
      }
      sum = 4 * sum - 2 * product + 2;
    } else if (number() == 5 || number() == 10) {
      const double weight = number() == 5 ? 2 : 4;
      for (size_t i = first; i < y.size(); i += m) sum += weight * y[i] * y[i] - wave[i] + 1;
    } else {
      for (size_t i = first; i < y.size(); i += m) sum += y[i] * y[i];
    }
    return 2 * sum / count;
  }

  void Position(std::span<const double> x, std::span<double> f) const {
    const auto set = [&](auto... values) { std::ranges::copy(std::array{values...}, f.begin()); };
    if (number() <= 3) {
      set(x[0], 1 - std::sqrt(x[0]));
    } else if (number() == 4) {
      set(x[0], 1 - x[0] * x[0]);
    } else if (number() <= 6) {
      const double gap = number() == 5 ? 0.15 * std::abs(std::sin(20 * pi * x[0]))
                                       : std::max(0.0, 0.7 * std::sin(4 * pi * x[0]));
      set(x[0] + gap, 1 - x[0] + gap);
    } else if (number() == 7) {
      const double root = std::pow(x[0], 0.2);
      set(root, 1 - root);
    } else if (number() == 9) {
      const double gap = std::max(0.0, 1.1 * (1 - 4 * (2 * x[0] - 1) * (2 * x[0] - 1)));
      set(0.5 * (gap + 2 * x[0]) * x[1], 0.5 * (gap - 2 * x[0] + 2) * x[1], 1 - x[1]);
    } else {
      const double a = 0.5 * pi * x[0];
      const double b = 0.5 * pi * x[1];
      set(std::cos(a) * std::cos(b), std::cos(a) * std::sin(b), std::sin(a));
    }
  }

  std::vector<Phase> phases_;
};

}  // namespace

std::unique_ptr<Problem> MakeUf(ProblemShape shape) {
  return std::make_unique<Uf>(std::move(shape));
}

}  // namespace oomoga::core
