#include "core/simd/kernels.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>

// Highway compiles this file once for each instruction set. SSSE3 would add little to SSE4.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd/kernels.cc"
// clang-format off
#include "hwy/foreach_target.h"
#include "hwy/highway.h"
#include "hwy/contrib/math/math-inl.h"
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace oomoga::core::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Doubles = hn::CappedTag<double, 8>;
using Floats = hn::CappedTag<float, PointColumns::kLanes>;

template <bool kCos>
HWY_INLINE void MapVector(double* values) {
  const Doubles d;
  const auto v = hn::LoadU(d, values);
  hn::StoreU(kCos ? hn::Cos(d, v) : hn::Exp(d, v), d, values);
}

template <bool kCos>
HWY_INLINE void Map(double* values, size_t count) {
  const size_t lanes = hn::Lanes(Doubles());
  size_t i = 0;
  for (; i + lanes <= count; i += lanes) MapVector<kCos>(values + i);
  if (i == count) return;
  std::array<double, 8> tail = {};
  std::copy(values + i, values + count, tail.data());
  MapVector<kCos>(tail.data());
  std::copy_n(tail.data(), count - i, values + i);
}

void CosKernel(double* values, size_t count) { Map<true>(values, count); }
void ExpKernel(double* values, size_t count) { Map<false>(values, count); }

HWY_INLINE hn::Vec<Floats> SquaredDistances(const PointColumns& points, size_t first,
                                            const float* center) {
  const Floats d;
  auto sum = hn::Zero(d);
  for (size_t k = 0; k < points.dimensions(); ++k) {
    const auto gap = hn::Sub(hn::LoadU(d, points.column(k) + first), hn::Set(d, center[k]));
    sum = hn::MulAdd(gap, gap, sum);
  }
  return sum;
}

void ClaimNearerKernel(const PointColumns& points, size_t count, const float* center, float label,
                       float* distances, float* owners) {
  const Floats d;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto distance = SquaredDistances(points, i, center);
    const auto before = hn::LoadU(d, distances + i);
    const auto nearer = hn::Lt(distance, before);
    hn::StoreU(hn::Min(distance, before), d, distances + i);
    hn::StoreU(hn::IfThenElse(nearer, hn::Set(d, label), hn::LoadU(d, owners + i)), d, owners + i);
  }
}

}  // namespace oomoga::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace oomoga::core::simd {

HWY_EXPORT(CosKernel);
HWY_EXPORT(ExpKernel);
HWY_EXPORT(ClaimNearerKernel);

void Cos(std::span<double> values) {
  HWY_DYNAMIC_DISPATCH(CosKernel)(values.data(), values.size());
}

void Exp(std::span<double> values) {
  HWY_DYNAMIC_DISPATCH(ExpKernel)(values.data(), values.size());
}

void ClaimNearer(const PointColumns& points, size_t count, const float* center, float label,
                 float* distances, float* owners) {
  HWY_DYNAMIC_DISPATCH(ClaimNearerKernel)(points, count, center, label, distances, owners);
}

}  // namespace oomoga::core::simd
#endif
