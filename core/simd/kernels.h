#ifndef OOMOGA_CORE_SIMD_KERNELS_H_
#define OOMOGA_CORE_SIMD_KERNELS_H_

#include <cstddef>
#include <span>
#include <vector>

namespace oomoga::core {

// Single-precision points stored one coordinate after another, as vector instructions need them.
class PointColumns {
 public:
  // Columns are padded to a multiple of this, and so must be the arrays that kernels fill.
  static constexpr size_t kLanes = 16;

  PointColumns(size_t capacity, size_t dimensions)
      : dimensions_(dimensions), stride_(Padded(capacity)), values_(stride_ * dimensions) {}

  static size_t Padded(size_t count) { return (count + kLanes - 1) / kLanes * kLanes; }

  size_t dimensions() const { return dimensions_; }
  size_t stride() const { return stride_; }
  float* column(size_t dimension) { return values_.data() + dimension * stride_; }
  const float* column(size_t dimension) const { return values_.data() + dimension * stride_; }

  template <typename T>
  void Set(size_t index, const T& point) {
    for (size_t k = 0; k < dimensions_; ++k) column(k)[index] = static_cast<float>(point[k]);
  }
  void Get(size_t index, std::span<float> point) const {
    for (size_t k = 0; k < dimensions_; ++k) point[k] = column(k)[index];
  }

 private:
  size_t dimensions_;
  size_t stride_;
  std::vector<float> values_;
};

// The instruction set is chosen at run time.
namespace simd {

// In place, to a few units in the last place. Cos needs arguments below 39,000 in size.
void Cos(std::span<double> values);
void Exp(std::span<double> values);

// For each of the first `count` points that is nearer to `center` than its entry in `distances`
// (squared) says, lowers that entry and sets its owner to `label`.
void ClaimNearer(const PointColumns& points, size_t count, const float* center, float label,
                 float* distances, float* owners);

}  // namespace simd
}  // namespace oomoga::core

#endif  // OOMOGA_CORE_SIMD_KERNELS_H_
