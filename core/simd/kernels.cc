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

// Each key is a distance with the point's index in its low bits, so a minimum finds both.
void NearestKernel(const PointColumns& points, size_t count, const float* center, uint32_t* nearest,
                   size_t wanted) {
  constexpr int32_t kIndexMask = (1 << 14) - 1;
  const hn::RebindToSigned<Floats> d;
  std::array<int32_t, kIndexMask + 1> keys;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto bits = hn::BitCast(d, SquaredDistances(points, i, center));
    const auto index = hn::Iota(d, static_cast<int32_t>(i));
    hn::StoreU(hn::Or(hn::AndNot(hn::Set(d, kIndexMask), bits), index), d, keys.data() + i);
  }
  auto previous = hn::Set(d, -1);
  for (size_t rank = 0; rank < wanted; ++rank) {
    auto least = hn::Set(d, INT32_MAX);
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
      const auto key = hn::LoadU(d, keys.data() + i);
      least = hn::IfThenElse(hn::Gt(key, previous), hn::Min(key, least), least);
    }
    previous = hn::MinOfLanes(d, least);
    nearest[rank] = std::min<size_t>(hn::GetLane(previous) & kIndexMask, count - 1);
  }
}

// The squared leads of `center` over a vector of points, and of those over `center`.
HWY_INLINE void Leads(const PointColumns& points, size_t first, const float* center,
                      hn::Vec<Floats>& ahead, hn::Vec<Floats>& behind) {
  const Floats d;
  ahead = behind = hn::Zero(d);
  for (size_t k = 0; k < points.dimensions(); ++k) {
    const auto gap = hn::Sub(hn::LoadU(d, points.column(k) + first), hn::Set(d, center[k]));
    ahead = hn::MulAdd(hn::Max(gap, hn::Zero(d)), gap, ahead);
    behind = hn::MulAdd(hn::Min(gap, hn::Zero(d)), gap, behind);
  }
}

HWY_INLINE hn::Vec<Floats> Beaten(hn::Vec<Floats> lead) {
  const Floats d;
  return hn::IfThenElseZero(hn::Eq(lead, hn::Zero(d)), hn::Set(d, 1));
}

HWY_INLINE hn::Vec<Floats> Crowding(hn::Vec<Floats> lead) {
  const Floats d;
  const auto softened = hn::Add(lead, hn::Set(d, 1e-15F));
  return hn::IfThenZeroElse(hn::Eq(lead, hn::Zero(d)),
                            hn::Div(hn::Set(d, 1), hn::Mul(softened, softened)));
}

Standing JoinKernel(const PointColumns& points, size_t count, const float* center,
                    const Metrics* before, Metrics* after) {
  const Floats d;
  auto elitism = hn::Zero(d);
  auto diversity = hn::Zero(d);
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    hn::Vec<Floats> ahead;
    hn::Vec<Floats> behind;
    Leads(points, i, center, ahead, behind);
    elitism = hn::Add(elitism, Beaten(ahead));
    diversity = hn::Add(diversity, Crowding(ahead));
    if (after == nullptr) continue;
    hn::StoreU(hn::Add(hn::LoadU(d, &before->elitism[i]), Beaten(behind)), d, &after->elitism[i]);
    hn::StoreU(hn::Add(hn::LoadU(d, &before->diversity[i]), Crowding(behind)), d,
               &after->diversity[i]);
  }
  return {hn::GetLane(hn::SumOfLanes(d, elitism)), hn::GetLane(hn::SumOfLanes(d, diversity))};
}

bool LeaveKernel(const PointColumns& points, size_t count, const float* center, Metrics& metrics) {
  const Floats d;
  bool any_lost = false;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    hn::Vec<Floats> ahead;
    hn::Vec<Floats> behind;
    Leads(points, i, center, ahead, behind);
    hn::StoreU(hn::Sub(hn::LoadU(d, &metrics.elitism[i]), Beaten(behind)), d, &metrics.elitism[i]);
    const auto share = Crowding(behind);
    const auto rest = hn::Sub(hn::LoadU(d, &metrics.diversity[i]), share);
    const auto lost = hn::Lt(rest, hn::Mul(share, hn::Set(d, 1e-4F)));
    any_lost |= !hn::AllFalse(d, hn::And(lost, hn::FirstN(d, count - i)));
    hn::StoreU(hn::IfThenElse(lost, hn::Set(d, -1), rest), d, &metrics.diversity[i]);
  }
  return any_lost;
}

size_t WorstKernel(const Metrics& metrics, size_t count) {
  const Floats d;
  const auto elitism = [&](size_t i) HWY_ATTR {
    return hn::IfThenElseZero(hn::FirstN(d, std::min(count - i, PointColumns::kLanes)),
                              hn::LoadU(d, &metrics.elitism[i]));
  };
  auto level = hn::Zero(d);
  for (size_t i = 0; i < count; i += hn::Lanes(d)) level = hn::Max(level, elitism(i));
  level = hn::MaxOfLanes(d, level);
  auto most = hn::Set(d, -1);
  auto index = hn::Zero(d);
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto diversity = hn::LoadU(d, &metrics.diversity[i]);
    const auto worse = hn::And(hn::Eq(elitism(i), level), hn::Gt(diversity, most));
    most = hn::IfThenElse(worse, diversity, most);
    index = hn::IfThenElse(worse, hn::Iota(d, static_cast<float>(i)), index);
  }
  index = hn::IfThenElse(hn::Eq(most, hn::MaxOfLanes(d, most)), index, hn::Set(d, kVacant));
  return std::min(static_cast<size_t>(hn::GetLane(hn::MinOfLanes(d, index))), count - 1);
}

}  // namespace oomoga::core::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace oomoga::core::simd {

HWY_EXPORT(CosKernel);
HWY_EXPORT(ExpKernel);
HWY_EXPORT(ClaimNearerKernel);
HWY_EXPORT(NearestKernel);
HWY_EXPORT(JoinKernel);
HWY_EXPORT(LeaveKernel);
HWY_EXPORT(WorstKernel);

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

void Nearest(const PointColumns& points, size_t count, const float* center,
             std::span<uint32_t> nearest) {
  HWY_DYNAMIC_DISPATCH(NearestKernel)(points, count, center, nearest.data(), nearest.size());
}

Standing Measure(const PointColumns& points, size_t count, const float* center) {
  return HWY_DYNAMIC_DISPATCH(JoinKernel)(points, count, center, nullptr, nullptr);
}

Standing Join(const PointColumns& points, size_t count, const float* center, const Metrics& before,
              Metrics& after) {
  return HWY_DYNAMIC_DISPATCH(JoinKernel)(points, count, center, &before, &after);
}

bool Leave(const PointColumns& points, size_t count, const float* center, Metrics& metrics) {
  return HWY_DYNAMIC_DISPATCH(LeaveKernel)(points, count, center, metrics);
}

size_t Worst(const Metrics& metrics, size_t count) {
  return HWY_DYNAMIC_DISPATCH(WorstKernel)(metrics, count);
}

}  // namespace oomoga::core::simd
#endif
