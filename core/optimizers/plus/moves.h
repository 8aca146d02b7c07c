#ifndef OOMOGA_CORE_OPTIMIZERS_PLUS_MOVES_H_
#define OOMOGA_CORE_OPTIMIZERS_PLUS_MOVES_H_

#include <array>
#include <cstddef>
#include <cstdint>

namespace oomoga::core::plus {

enum class Operator : uint8_t {
  kRedraw,      // One variable, anywhere in its range.
  kJump,        // One variable, as far as a recent successful step in any variable.
  kNudge,       // One variable, by a step.
  kPair,        // Two variables, by steps of one size.
  kShake,       // Every variable, by a random step.
  kSpread,      // A variable that has lately traded one objective against another.
  kDifference,  // By the difference between two members.
  kHistory,     // Towards a member, and by the difference of another from a replaced point.
  kCross,       // Some variables from another member.
  kMean,        // To the mean of four members.
  kCurve,       // Along the parabola through the parent and two neighbours.
  kOnward,      // As far again as the lineage has come from its anchor.
};

struct Move {
  Operator op;
  // The bounds of the step's size, which is drawn evenly on a log scale.
  double least = 1;
  double most = 1;
  // Whether a child that is worse, or better, is followed by others along the same line.
  bool line = false;
  // Mates are among this many nearest members; 0 for any member.
  uint8_t neighbors = 0;
};

inline constexpr auto kMoves = std::to_array<Move>({
    {Operator::kRedraw},
    {Operator::kJump},
    {Operator::kNudge, 0.03, 0.3},
    {Operator::kNudge, 0.1, 1, true},
    {Operator::kNudge, 0.01, 0.1, true},
    {Operator::kNudge, 3e-4, 0.01, true},
    {Operator::kNudge, 1e-7, 3e-4, true},
    {Operator::kPair, 1e-3, 0.3, true},
    {Operator::kShake, 0.03, 0.5, true},
    {Operator::kShake, 1e-3, 0.03, true},
    {Operator::kSpread, 0.003, 1},
    {Operator::kDifference, 0.3, 1, false, 4},
    {Operator::kDifference, 0.05, 1, true, 8},
    {Operator::kDifference, 0.2, 1},
    {Operator::kCross, 0.1, 0.5, false, 4},
    {Operator::kCross, 0.03, 0.5},
    {Operator::kMean, 1, 1, false, 6},
    {Operator::kMean},
    {Operator::kCurve, 1, 1, false, 8},
    {Operator::kHistory, 0.3, 1},
    {Operator::kHistory, 0.2, 1, true},
    {Operator::kOnward, 1, 1, true},
});

// The first moves change one variable, and a few more need no other member.
inline constexpr size_t kOneVariableMoves = 7;
inline constexpr size_t kSoloMoves = 10;
// The last move is never drawn: it is made after every second tour of the variables.
inline constexpr size_t kOnwardMove = kMoves.size() - 1;

}  // namespace oomoga::core::plus

#endif  // OOMOGA_CORE_OPTIMIZERS_PLUS_MOVES_H_
