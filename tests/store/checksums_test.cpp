#include "store/checksums.hpp"

#include <gmock/gmock.h>

#include <numeric>

#include "core/random.hpp"
#include "schema/box.hpp"

namespace ombros {
namespace {

/// A variable of (time, realization, y, x) that is long enough for several pieces a member.
class Checksums : public testing::Test {
 protected:
  Checksums() {
    pieces.append("v", {{"time", 700}, {"realization", 2}, {"y", 20}, {"x", 50}});
    std::iota(whole.begin(), whole.end(), 0.0F);
  }

  [[nodiscard]] Block box(std::vector<int64_t> start, std::vector<int64_t> count) const {
    std::vector<float> values;
    for_each_run(sizes, start, count, [&](int64_t from, int64_t, int64_t length) {
      values.insert(values.end(), whole.begin() + from, whole.begin() + from + length);
    });
    return {"v", std::move(start), std::move(count), std::move(values)};
  }

  /// Cuts a box in two along a random axis, `depth` times over, and adds the parts.
  void add_in_parts(const std::vector<int64_t>& start, const std::vector<int64_t>& count, int depth,
                    Random& random, PieceChecksums& sums) const {
    const int64_t axis = random.below(4);
    if (depth == 0) return pieces.add(box(start, count), sums);
    std::vector<int64_t> first = count;
    std::vector<int64_t> second = count;
    std::vector<int64_t> middle = start;
    first[axis] = random.below(count[axis] + 1);
    second[axis] -= first[axis];
    middle[axis] += first[axis];
    add_in_parts(start, first, depth - 1, random, sums);
    add_in_parts(middle, second, depth - 1, random, sums);
  }

  std::vector<int64_t> sizes{700, 2, 20, 50};
  std::vector<float> whole = std::vector<float>(1'400'000);
  StorePieces pieces;
};

TEST_F(Checksums, DoNotDependOnHowTheValuesAreCut) {
  ASSERT_EQ(pieces.count(), 6);
  for (int trial = 0; trial < 4; ++trial) {
    Random random(1, "cuts", trial);
    PieceChecksums sums;
    add_in_parts({0, 0, 0, 0}, sizes, 5, random, sums);
    for (int64_t number = 0; number < pieces.count(); ++number) {
      const StorePieces::Piece piece = pieces.piece(number);
      PieceChecksums alone;
      pieces.add(box(piece.box.start, piece.box.count), alone);
      EXPECT_EQ(sums[number].values, alone.at(number).values);
      EXPECT_EQ(sums[number].coverage, piece.coverage);
    }
  }
}

TEST_F(Checksums, ChangeWithAValueAndWithItsPlace) {
  const auto checksum = [&] {
    PieceChecksums sums;
    pieces.add(box({0, 0, 0, 0}, {1, 1, 20, 50}), sums);
    return sums.at(0).values;
  };
  const uint64_t before = checksum();
  std::swap(whole[3], whole[4]);
  EXPECT_NE(checksum(), before);
  std::swap(whole[3], whole[4]);
  whole[999] = std::nextafter(whole[999], 0.0F);
  EXPECT_NE(checksum(), before);
}

TEST_F(Checksums, AreFoundByStepAndMember) {
  EXPECT_THAT(pieces.holding("v", 1, {233, 2}), testing::ElementsAre(3, 4));
  EXPECT_THAT(pieces.holding("v", -1, {699, 1}), testing::ElementsAre(2, 5));
  EXPECT_THAT(pieces.holding("other", 0, {0, 1}), testing::IsEmpty());
}

}  // namespace
}  // namespace ombros
