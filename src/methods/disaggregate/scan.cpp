#include "methods/disaggregate/scan.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/disaggregate/scan.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ombros::disaggregate::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Products and sums stay apart, so that every instruction set gives the same keys.
void scan_in_vectors(std::span<const ScanTerm> terms, ScanKeys& keys) {
  const hn::CappedTag<float, 16> d;
  const hn::RebindToSigned<decltype(d)> di;
  const auto lanes = static_cast<int32_t>(hn::Lanes(d));
  for (int32_t first = 0; first < kScanned; first += 4 * lanes) {
    auto sum_0 = hn::Zero(d);
    auto sum_1 = sum_0;
    auto sum_2 = sum_0;
    auto sum_3 = sum_0;
    for (const ScanTerm& term : terms) {
      const auto wanted = hn::Set(d, term.wanted);
      const auto weight = hn::Set(d, term.weight);
      const auto add = [&](auto& sum, int32_t at) HWY_ATTR {
        const auto difference = hn::Mul(hn::Sub(hn::LoadU(d, term.values + at), wanted), weight);
        sum = hn::Add(sum, hn::Mul(difference, difference));
      };
      add(sum_0, first);
      add(sum_1, first + lanes);
      add(sum_2, first + 2 * lanes);
      add(sum_3, first + 3 * lanes);
    }
    const auto store = [&](const auto& sum, int32_t at) HWY_ATTR {
      const auto distance = hn::And(hn::BitCast(di, sum), hn::Set(di, -kScanned));
      hn::StoreU(hn::Or(distance, hn::Iota(di, at)), di, &keys[at]);
    };
    store(sum_0, first);
    store(sum_1, first + lanes);
    store(sum_2, first + 2 * lanes);
    store(sum_3, first + 3 * lanes);
  }
}

/// Without a sign, key - (after + 1) wraps around for the keys up to `after`, which then lose.
int32_t next_key_in_vectors(const ScanKeys& keys, int32_t after) {
  const hn::CappedTag<int32_t, 16> di;
  const hn::RebindToUnsigned<decltype(di)> du;
  const auto lanes = static_cast<int32_t>(hn::Lanes(di));
  const auto offset = hn::Set(di, after + 1);
  auto least = hn::Set(du, UINT32_MAX);
  for (int32_t at = 0; at < kScanned; at += 2 * lanes) {
    const auto a = hn::BitCast(du, hn::Sub(hn::LoadU(di, &keys[at]), offset));
    const auto b = hn::BitCast(du, hn::Sub(hn::LoadU(di, &keys[at + lanes]), offset));
    least = hn::Min(least, hn::Min(a, b));
  }
  return static_cast<int32_t>(hn::GetLane(hn::MinOfLanes(du, least))) + after + 1;
}

}  // namespace ombros::disaggregate::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ombros::disaggregate {

HWY_EXPORT(scan_in_vectors);
HWY_EXPORT(next_key_in_vectors);

void scan_candidates(std::span<const ScanTerm> terms, ScanKeys& keys) {
  HWY_DYNAMIC_DISPATCH(scan_in_vectors)(terms, keys);
}

int32_t next_key(const ScanKeys& keys, int32_t after) {
  return HWY_DYNAMIC_DISPATCH(next_key_in_vectors)(keys, after);
}

}  // namespace ombros::disaggregate
#endif
