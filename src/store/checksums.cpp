#include "store/checksums.hpp"

#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "schema/box.hpp"

namespace ombros {
namespace {

/// The finaliser of SplitMix64.
uint64_t scrambled(uint64_t index) {
  index = (index ^ (index >> 30U)) * 0xbf58476d1ce4e5b9;
  index = (index ^ (index >> 27U)) * 0x94d049bb133111eb;
  return index ^ (index >> 31U);
}

template <typename T>
uint64_t weighted_sum(const T* values, int64_t first_index, int64_t count) {
  constexpr uint32_t kMask = 0x9e3779b9;  // so that zeros do not sum to zero
  uint64_t sum = 0;
  auto weight = static_cast<uint32_t>(2 * first_index + 1);
  for (int64_t i = 0; i < count; ++i, weight += 2) {
    uint32_t bits = 0;
    if constexpr (std::is_same_v<T, float>) {
      bits = std::bit_cast<uint32_t>(values[i]);
    } else {
      bits = static_cast<std::make_unsigned_t<T>>(values[i]);
    }
    sum += uint64_t{bits ^ kMask} * weight;
  }
  return sum;
}

uLong crc_with(uLong crc, const void* bytes, size_t size) {
  return size == 0 ? crc : crc32_z(crc, static_cast<const Bytef*>(bytes), size);
}

}  // namespace

void add_to(PieceChecksums& total, const PieceChecksums& part) {
  for (const auto& [piece, sum] : part) {
    total[piece].values += sum.values;
    total[piece].coverage += sum.coverage;
  }
}

int64_t steps_in_chunk(const std::vector<Dimension>& shape) {
  constexpr int64_t kValues = int64_t{1} << 18U;  // 1 MB of floats
  int64_t in_step = 1;
  for (size_t d = 1; d < shape.size(); ++d)
    in_step *= shape[d].name == "realization" ? 1 : shape[d].size;
  const int64_t steps = std::max<int64_t>(1, shape.empty() ? 1 : shape[0].size);
  return ceil_div(steps,
                  ceil_div(steps, std::max<int64_t>(1, kValues / std::max<int64_t>(1, in_step))));
}

StorePieces::StorePieces(const Layout& layout, int64_t members) {
  for (const Variable& variable : layout.all_variables()) {
    append(variable.name, layout.shape_of(variable, members));
  }
}

void StorePieces::append(const std::string& variable, const std::vector<Dimension>& shape) {
  Cut cut{.variable = variable, .shape = shape, .first_piece = count_};
  for (int64_t d = 0; d < std::ssize(shape); ++d) {
    const bool is_members = shape[d].name == "realization";
    if (is_members) std::tie(cut.member_axis, cut.members) = std::pair(d, shape[d].size);
    cut.sizes.push_back(is_members ? 1 : shape[d].size);
    if (d > 0) cut.values_in_step *= cut.sizes.back();
  }
  cut.steps_in_piece = cut.member_axis == 0 ? 1 : steps_in_chunk(shape);
  if (element_count(shape) > 0) {
    cut.pieces_in_member = shape.empty() ? 1 : ceil_div(cut.sizes[0], cut.steps_in_piece);
  }
  count_ += cut.members * cut.pieces_in_member;
  cuts_.push_back(std::move(cut));
}

std::vector<std::string> StorePieces::variables() const {
  std::vector<std::string> names(cuts_.size());
  std::ranges::transform(cuts_, names.begin(), &Cut::variable);
  return names;
}

template <typename T>
void StorePieces::add_member(const Cut& cut, int64_t member, std::span<const int64_t> start,
                             std::span<const int64_t> count, const T* values,
                             PieceChecksums& sums) {
  const int64_t in_piece = cut.steps_in_piece * cut.values_in_step;
  for_each_run(cut.sizes, start, count, [&](int64_t first, int64_t offset, int64_t length) {
    for (int64_t from = first; from < first + length;) {
      const int64_t to = std::min(first + length, (from / in_piece + 1) * in_piece);
      PieceChecksum& sum = sums[cut.first_piece + member * cut.pieces_in_member + from / in_piece];
      sum.values += weighted_sum(values + offset + (from - first), from, to - from);
      sum.coverage += scrambled(to) - scrambled(from);
      from = to;
    }
  });
}

void StorePieces::add(const Block& block, PieceChecksums& sums) const {
  const auto cut = std::ranges::find(cuts_, block.variable, &Cut::variable);
  if (cut == cuts_.end()) throw std::logic_error("the layout has no variable " + block.variable);
  check_block(block, cut->shape);
  std::vector<int64_t> start = block.start;
  std::vector<int64_t> count = block.count;
  const bool has_members = cut->member_axis >= 0;
  const int64_t first = has_members ? std::exchange(start[cut->member_axis], 0) : 0;
  const int64_t members = has_members ? std::exchange(count[cut->member_axis], 1) : 1;
  std::visit(
      [&]<typename T>(const std::vector<T>& values) {
        if (members == 1) return add_member(*cut, first, start, count, values.data(), sums);
        std::vector<int64_t> corner(start.size());
        for (int64_t k = 0; k < members; ++k) {
          corner[cut->member_axis] = k;
          std::vector<T> own(values.size() / members);
          for_each_run(block.count, corner, count, [&](int64_t from, int64_t to, int64_t length) {
            std::copy_n(&values[from], length, &own[to]);
          });
          add_member(*cut, first + k, start, count, own.data(), sums);
        }
      },
      block.values);
}

StorePieces::Piece StorePieces::piece(int64_t number) const {
  const Cut& cut = *std::prev(std::ranges::upper_bound(cuts_, number, {}, &Cut::first_piece));
  const int64_t member = (number - cut.first_piece) / cut.pieces_in_member;
  const int64_t first = (number - cut.first_piece) % cut.pieces_in_member * cut.steps_in_piece;
  const int64_t steps = cut.sizes.empty() ? 1 : std::min(cut.steps_in_piece, cut.sizes[0] - first);
  Piece piece{
      {cut.variable, std::vector<int64_t>(cut.sizes.size()), cut.sizes},
      cut.member_axis >= 0 ? member : -1,
      scrambled((first + steps) * cut.values_in_step) - scrambled(first * cut.values_in_step)};
  if (!cut.sizes.empty())
    std::tie(piece.box.start[0], piece.box.count[0]) = std::pair(first, steps);
  if (cut.member_axis >= 0) piece.box.start[cut.member_axis] = member;
  return piece;
}

std::vector<int64_t> StorePieces::holding(const std::string& variable, int64_t member,
                                          const TimeAxis::Slice& steps) const {
  const auto cut = std::ranges::find(cuts_, variable, &Cut::variable);
  if (cut == cuts_.end()) return {};
  const int64_t end =
      std::min(cut->pieces_in_member, ceil_div(steps.first + steps.count, cut->steps_in_piece));
  std::vector<int64_t> numbers;
  for (int64_t k = std::max<int64_t>(0, member); k < (member < 0 ? cut->members : member + 1);
       ++k) {
    for (int64_t piece = steps.first / cut->steps_in_piece; piece < end; ++piece) {
      numbers.push_back(cut->first_piece + k * cut->pieces_in_member + piece);
    }
  }
  return numbers;
}

int64_t checksum_of(const Values& values) {
  uLong crc = 0;
  std::visit(
      [&]<typename T>(const std::vector<T>& all) {
        if constexpr (std::is_same_v<T, std::string>) {
          // As far as it is stored, which is up to its first NUL.
          for (const T& text : all)
            crc = crc_with(crc, text.c_str(), std::strlen(text.c_str()) + 1);
        } else {
          crc = crc_with(crc, all.data(), all.size() * sizeof(T));
        }
      },
      values);
  return static_cast<int64_t>(crc);
}

int64_t checksum_of(const TimeAxis& time) {
  if (time.count == 0) return 0;
  return checksum_of(std::vector<int64_t>{time.start, time.step, time.count, time.span().end});
}

}  // namespace ombros
