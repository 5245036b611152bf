#pragma once

// Checksums of the variables that items write. A variable is cut into pieces of one member and
// about 1 MB. Items write boxes of any shape in any order, so a piece's checksums are sums, modulo
// 2^64, to which each box adds its part. With i the index of a value in its member:
//
//     values   = sum over values of (bits xor K) (2 i + 1)
//     coverage = sum over runs [a, b) of H(b) - H(a), for a hash H
//
// The first changes with any one value. The second telescopes to H(end) - H(start) of the piece
// just when every value was written exactly once: neither a hole nor an overlap can hide.

#include <map>
#include <string>
#include <vector>

#include "methods/simulation.hpp"

namespace ombros {

/// The root's attribute that says that a store has checksums. Whoever edits a store removes it.
inline constexpr const char* kChecksumsAttribute = "ombros_checksums";
/// (piece, 2), with the variables in their order, one on a line, in its attribute `variables`.
inline constexpr const char* kPieceChecksums = "progress/piece_checksum";
/// The paths of the arrays that are written whole, and the CRC-32 of each.
inline constexpr const char* kArrayNames = "progress/array_name";
inline constexpr const char* kArrayChecksums = "progress/array_checksum";
/// The entry among those for the time axis, which is checked as it is understood.
inline constexpr const char* kTimeAxisEntry = "the time axis";

struct PieceChecksum {
  uint64_t values = 0;
  uint64_t coverage = 0;
  void serialize(auto& archive) { archive(values, coverage); }
};
using PieceChecksums = std::map<int64_t, PieceChecksum>;

void add_to(PieceChecksums& total, const PieceChecksums& part);

/// The length along the first dimension of a piece, and of a chunk, of a variable of this shape.
[[nodiscard]] int64_t steps_in_chunk(const std::vector<Dimension>& shape);

/// The pieces of a store's variables, numbered through.
class StorePieces {
 public:
  StorePieces() = default;
  StorePieces(const Layout& layout, int64_t members);
  void append(const std::string& variable, const std::vector<Dimension>& shape);

  [[nodiscard]] int64_t count() const { return count_; }
  [[nodiscard]] std::vector<std::string> variables() const;

  /// Adds a block's part to the checksums of the pieces that it touches.
  void add(const Block& block, PieceChecksums& sums) const;

  struct Piece {
    Block box;              ///< without values
    int64_t member = 0;     ///< -1 in a variable that has no members
    uint64_t coverage = 0;  ///< when it is written exactly once
  };
  [[nodiscard]] Piece piece(int64_t number) const;
  /// The pieces that hold these steps of a member, or of every member for -1. None for a variable
  /// that is not listed.
  [[nodiscard]] std::vector<int64_t> holding(const std::string& variable, int64_t member,
                                             const TimeAxis::Slice& steps) const;

 private:
  struct Cut {
    std::string variable;
    std::vector<Dimension> shape;
    int64_t member_axis = -1;
    int64_t members = 1;
    std::vector<int64_t> sizes;  ///< of one member: the shape with 1 along `member_axis`
    int64_t steps_in_piece = 1;
    int64_t values_in_step = 1;
    int64_t pieces_in_member = 0;
    int64_t first_piece = 0;
  };
  template <typename T>
  static void add_member(const Cut& cut, int64_t member, std::span<const int64_t> start,
                         std::span<const int64_t> count, const T* values, PieceChecksums& sums);

  std::vector<Cut> cuts_;
  int64_t count_ = 0;
};

[[nodiscard]] int64_t checksum_of(const Values& values);
[[nodiscard]] int64_t checksum_of(const TimeAxis& time);

}  // namespace ombros
