#include "core/problems/front_samples.h"

#include <array>
#include <cmath>
#include <limits>
#include <numeric>

#include "core/util/random.h"

namespace oomoga::core {

Matrix SimplexSample(size_t dimensions) {
  Matrix sample(0, dimensions);
  if (dimensions == 2) {
    for (int i = 0; i <= 999; ++i) sample.Append(std::array{i / 999.0, (999 - i) / 999.0});
  } else if (dimensions == 3) {
    for (int i = 0; i <= 99; ++i) {
      for (int j = 0; i + j <= 99; ++j) {
        sample.Append(std::array{i / 99.0, j / 99.0, (99 - i - j) / 99.0});
      }
    }
  } else {
    Random random(0);
    sample.Resize(5000);
    for (size_t k = 0; k < dimensions; ++k) sample[k][k] = 1;
    for (size_t row = dimensions; row < sample.rows(); ++row) {
      double sum = 0;
      for (double& value : sample[row]) {
        value = -std::log(1 - random.Uniform());
        sum += value;
      }
      for (double& value : sample[row]) value /= sum;
    }
  }
  return sample;
}

Matrix SphereSample(size_t dimensions) {
  Matrix sample = SimplexSample(dimensions);
  for (size_t row = 0; row < sample.rows(); ++row) {
    const std::span<double> point = sample[row];
    const double square = std::inner_product(point.begin(), point.end(), point.begin(), 0.0);
    for (double& value : point) value /= std::sqrt(square);
  }
  return sample;
}

std::vector<double> RecordLows(const std::function<double(double)>& height) {
  constexpr int kSteps = 20'000;
  std::vector<double> lows;
  double lowest = std::numeric_limits<double>::infinity();
  for (int step = 0; step <= kSteps; ++step) {
    const double x = static_cast<double>(step) / kSteps;
    if (const double value = height(x); value < lowest) {
      lowest = value;
      lows.push_back(x);
    }
  }
  return lows;
}

double AtShare(const std::vector<double>& values, double share) {
  return values[std::lround(share * static_cast<double>(values.size() - 1))];
}

}  // namespace oomoga::core
