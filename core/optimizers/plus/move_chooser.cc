#include "core/optimizers/plus/move_chooser.h"

#include <algorithm>

#include "core/util/checks.h"

namespace oomoga::core::plus {
namespace {

constexpr uint64_t kUpdatePeriod = 32;
// Gains fade over this many evaluations, plus this share of all so far: late gains are rarer.
constexpr double kMemory = 300;
constexpr double kMemoryShare = 0.03;
// The weight that all moves share equally, against 1 shared by their gains.
constexpr double kFloor = 0.2;

}  // namespace

MoveChooser::MoveChooser(size_t num_moves, uint32_t left_out)
    : left_out_(left_out), gains_(num_moves), uses_(num_moves), thresholds_(num_moves) {
  Update();
}

size_t MoveChooser::Draw(Random& random) const {
  const double draw = random.Uniform() * thresholds_.back();
  size_t move = 0;
  for (size_t i = 0; i + 1 < thresholds_.size(); ++i) move += draw >= thresholds_[i] ? 1 : 0;
  return move;
}

void MoveChooser::Credit(size_t move, double gain) {
  if (move >= gains_.size()) return;
  if (gain > 0) gains_[move] += std::min(gain, 1.0);
  ++uses_[move];
  if (++credits_ % kUpdatePeriod == 0) Update();
}

void MoveChooser::Update() {
  const double kept = 1 - kUpdatePeriod / (kMemory + kMemoryShare * static_cast<double>(credits_));
  const auto count = static_cast<double>(gains_.size());
  double total = 1e-300;
  for (size_t move = 0; move < gains_.size(); ++move) {
    // Numbers that fade into the subnormal range are slow to work with.
    gains_[move] = gains_[move] > 1e-100 ? gains_[move] * kept : 0;
    uses_[move] = uses_[move] > 1e-100 ? uses_[move] * kept : 0;
    thresholds_[move] = gains_[move] / (uses_[move] + 1);
    total += thresholds_[move];
  }
  double sum = 0;
  for (size_t move = 0; move < gains_.size(); ++move) {
    // The first move redraws a variable. Its gains are rare and large, so it gets a higher floor.
    const double floor = kFloor / count * (move == 0 ? 3 : 1);
    if ((left_out_ >> move & 1) == 0) sum += thresholds_[move] / total + floor;
    thresholds_[move] = sum;
  }
}

void MoveChooser::Save(ByteWriter& out) const {
  out.Write(credits_);
  for (const auto* values : {&gains_, &uses_, &thresholds_}) out.Write(*values);
}

bool MoveChooser::Load(ByteReader& in) {
  const size_t count = gains_.size();
  if (!in.Read(credits_)) return false;
  for (auto* values : {&gains_, &uses_, &thresholds_}) {
    if (!in.Read(*values) || values->size() != count || !AllWithin(*values, 0, 1e20)) return false;
  }
  return true;
}

}  // namespace oomoga::core::plus
