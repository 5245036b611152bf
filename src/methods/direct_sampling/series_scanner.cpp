#include "methods/direct_sampling/series_scanner.hpp"

#include <numeric>

#include "methods/direct_sampling/season.hpp"

namespace ombros::direct_sampling {

SeriesScanner::SeriesScanner(const SeriesTraining& training, Random& random)
    : training_(training), keys_(kKeys + training.slots()), scores_(training.slots()) {
  std::iota(keys_.begin(), keys_.begin() + kKeys, 0);
  random.shuffle(std::span(keys_).first(kKeys));
  for (size_t i = kKeys; i < keys_.size(); ++i) keys_[i] = keys_[i - kKeys];
}

/// Calls visit(first, end) for the one or two runs of candidates that the batches make.
void SeriesScanner::for_each_run(SeriesTraining::Batches batches, const auto& visit) const {
  const int64_t slots = training_.slots();
  int64_t first = batches.first * kBatch;
  int64_t count = (batches.end - batches.first) * kBatch;
  while (first < 0) first += slots;
  while (first >= slots) first -= slots;
  while (count > 0) {
    const int64_t run = std::min(count, slots - first);
    visit(first, first + run);
    count -= run;
    first = 0;
  }
}

int64_t SeriesScanner::find(std::span<const Pattern> patterns, int64_t day, bool whole,
                            Random& random) {
  // Entering the keys at a random place and adding a random number gives each day its own order.
  const uint64_t bits = random.bits();
  const Scan scan{patterns,
                  &keys_[bits % kKeys],
                  training_.delays().data(),
                  static_cast<uint16_t>(bits >> 32U),
                  whole ? kRejected : training_.share(),
                  training_.acceptable(),
                  scores_.data()};
  uint16_t best = kRejected;
  const auto score = [&](int64_t first, int64_t end) {
    best = std::min(best, score_candidates(scan, first, end));
  };

  const double phase = season_phase(day);
  const int64_t all = training_.slots() / kBatch;
  double reached = scan.acceptable;
  SeriesTraining::Batches scored = training_.season_batches(phase, reached);
  for_each_run(scored, score);
  while (best > reached && scored.end - scored.first < all) {
    reached = std::min<double>(best, 1.5 * reached + 1);
    SeriesTraining::Batches wider = training_.season_batches(phase, reached);
    wider.first = std::max(wider.first, scored.end - all);
    wider.end = std::clamp(wider.end, scored.end, wider.first + all);
    for_each_run({wider.first, scored.first}, score);
    for_each_run({scored.end, wider.end}, score);
    scored = wider;
  }
  if (best == kRejected) return -1;

  Pick pick;
  for_each_run(scored, [&](int64_t first, int64_t end) {
    const Pick found = first_with_score(scan, first, end, best);
    if (found.turn < pick.turn) pick = found;
  });
  return pick.candidate;
}

}  // namespace ombros::direct_sampling
