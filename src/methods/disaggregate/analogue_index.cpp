#include "methods/disaggregate/analogue_index.hpp"

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>

#include "methods/disaggregate/scan.hpp"

namespace ombros::disaggregate {
namespace {

constexpr int64_t kMostInClass = int64_t{2} * kScanned;
/// The exponent of a float and the first four bits of its fraction: 16 classes for each doubling.
constexpr unsigned kClassShift = 19;
constexpr size_t kClasses = size_t{1} << (31 - kClassShift);
/// A scan starts on a cache line.
constexpr int64_t kScanAlignment = 16;
/// The features of the places that fill the last scan.
constexpr float kOutOfReach = 1e6F;

size_t class_of(float total_mm) {
  assert(total_mm > 0);
  return std::bit_cast<uint32_t>(total_mm) >> kClassShift;
}

}  // namespace

AnalogueIndex::Builder::Builder() : classes_(kClasses), offered_(kClasses) {}

// Reservoir sampling (Vitter's algorithm R).
void AnalogueIndex::Builder::offer(const Analogue& block, float total_mm) {
  const size_t number = class_of(total_mm);
  sum_mm_ += total_mm;
  squares_mm2_ += total_mm * total_mm;
  if (++offered_[number] <= kMostInClass) return classes_[number].push_back(block);
  const int64_t place = random_.below(offered_[number]);
  if (place < kMostInClass) classes_[number][place] = block;
}

AnalogueIndex::AnalogueIndex(Builder builder,
                             const std::function<Features(const Analogue&)>& features_of)
    : heavy_mm_(static_cast<float>(builder.squares_mm2_ / builder.sum_mm_)) {
  for (std::vector<Analogue>& members : builder.classes_) {
    builder.random_.shuffle(std::span(members));
    class_starts_.push_back(static_cast<int32_t>(blocks_.size()));
    blocks_.insert(blocks_.end(), members.begin(), members.end());
  }
  class_starts_.push_back(static_cast<int32_t>(blocks_.size()));
  const int64_t padded =
      std::max<int64_t>(kScanned, ceil_div(std::ssize(blocks_), kScanAlignment) * kScanAlignment);
  for (size_t i = 0; i < blocks_.size(); ++i) {
    last_start_ = std::max(last_start_, blocks_[i].start);
    const Features features = features_of(blocks_[i]);
    for (size_t f = 0; f < kFeatureCount; ++f) {
      if (std::isnan(features[f])) continue;
      if (i == 0) columns_[f].assign(padded, kOutOfReach);
      columns_[f][i] = features[f];
    }
  }
}

// A class that is larger than a scan gives a random part of itself; a smaller one lies in the
// middle of the scan.
int64_t AnalogueIndex::first_scanned(float total_mm, Random& random) const {
  const size_t number = class_of(total_mm);
  const int64_t spare = class_starts_[number + 1] - class_starts_[number] - kScanned;
  const int64_t first = class_starts_[number] + (spare > 0 ? random.below(spare + 1) : spare / 2);
  return std::clamp<int64_t>(first / kScanAlignment * kScanAlignment, 0,
                             std::ssize(columns_[kTotal]) - kScanned);
}

int64_t AnalogueIndex::find_from(int64_t first, const Query& query) const {
  std::array<ScanTerm, kFeatureCount> terms;
  size_t used = 0;
  for (size_t f = 0; f < kFeatureCount; ++f) {
    if (columns_[f].empty() || query.weights[f] == 0 || std::isnan(query.features[f])) continue;
    terms[used++] = {&columns_[f][first], query.features[f], query.weights[f]};
  }
  alignas(64) ScanKeys keys;
  scan_candidates(std::span(terms).first(used), keys);

  // Most dates lie outside the record, and then no candidate need be looked up.
  const bool has_barred = query.last_barred >= 0 && query.first_barred <= last_start_;
  int64_t found = -1;
  int64_t to_pass = query.rank;
  int32_t key = -1;
  for (int64_t left = std::min<int64_t>(kScanned, std::ssize(blocks_) - first);
       left > 0 && to_pass >= 0; --left) {
    key = next_key(keys, key);
    const int64_t candidate = first + candidate_of(key);
    if (has_barred && blocks_[candidate].start >= query.first_barred &&
        blocks_[candidate].start <= query.last_barred) {
      continue;
    }
    found = candidate;
    --to_pass;
  }
  return found;
}

Analogue AnalogueIndex::find(const Query& query, Random& random) const {
  assert(!blocks_.empty());
  int64_t first = first_scanned(query.total_mm, random);
  int64_t found = find_from(first, query);
  while (found < 0 && first > 0) {  // one storm can hold all of the heaviest blocks
    first = std::max<int64_t>(0, first - kScanned);
    found = find_from(first, query);
  }
  return blocks_[std::max<int64_t>(found, 0)];
}

}  // namespace ombros::disaggregate
