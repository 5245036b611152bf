#include "methods/shared/direct_sampling/series_scanner.hpp"

#include <numeric>

#include "methods/shared/direct_sampling/season.hpp"

namespace ombros::direct_sampling {

SeriesScanner::SeriesScanner(const SeriesTraining& training, Random& random)
    : training_(training), keys_(kKeys + training.slots()), delays_(training.delays()) {
  std::iota(keys_.begin(), keys_.begin() + kKeys, 0);
  random.shuffle(std::span(keys_).first(kKeys));
  for (size_t i = kKeys; i < keys_.size(); ++i) keys_[i] = keys_[i - kKeys];
}

/// The batches make two runs of candidates where they pass the end of the year.
void SeriesScanner::scan_batches(const Scan& scan, SeriesTraining::Batches batches,
                                 Pick& best) const {
  const int64_t slots = training_.slots();
  int64_t first = batches.first * kBatch;
  int64_t count = (batches.end - batches.first) * kBatch;
  while (first < 0) first += slots;
  while (first >= slots) first -= slots;
  while (count > 0) {
    const int64_t run = std::min(count, slots - first);
    scan_candidates(scan, first, first + run, best);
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
                  delays_.data(),
                  static_cast<uint16_t>(bits >> 32U),
                  whole ? uint16_t{0xFFFF} : training_.share(),
                  training_.acceptable()};
  const double phase = season_phase(day);
  const int64_t all = training_.slots() / kBatch;
  double reached = scan.acceptable;
  SeriesTraining::Batches done = training_.season_batches(phase, reached);
  Pick best;
  scan_batches(scan, done, best);
  while (best.score > reached && done.end - done.first < all) {
    reached = std::min<double>(best.score, 1.5 * reached + 1);
    SeriesTraining::Batches wider = training_.season_batches(phase, reached);
    wider.first = std::max(wider.first, done.end - all);
    wider.end = std::clamp(wider.end, done.end, wider.first + all);
    scan_batches(scan, {wider.first, done.first}, best);
    scan_batches(scan, {done.end, wider.end}, best);
    done = wider;
  }
  return best.candidate;
}

void SeriesScanner::bar(int64_t candidate) {
  delays_[candidate] = 0;
  barred_.push_back(candidate);
}

void SeriesScanner::lift_bars() {
  for (const int64_t candidate : barred_) delays_[candidate] = training_.delays()[candidate];
  barred_.clear();
}

}  // namespace ombros::direct_sampling
