#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "readers/tables/records.hpp"

namespace ombros {
namespace {

template <typename T>
void reorder(std::vector<T>& values, const std::vector<uint32_t>& order) {
  if (values.empty()) return;
  std::vector<T> ordered(order.size());
  std::ranges::transform(order, ordered.begin(), [&](uint32_t i) { return values[i]; });
  values = std::move(ordered);
}

[[noreturn]] void refuse_repeat(const Record& record, uint32_t first, uint32_t second,
                                const Source& source) {
  const Seconds stamp = record.stamps[first];
  const std::string_view remedy =
      !record.has_clock || stamp % kDay == 0
          ? "keep one row, or add a column 'station' if they are two gauges"
      : source.has("timezone")
          ? "keep one row, or for a clock without summer time set an offset such as `timezone: "
            "+01:00`"
          : "keep one row, or if the clocks went back set `timezone`, as in Europe/Berlin";
  record.file->fail(record.lines[second],
                    fmt::format("{} is repeated from line {}; {}", stamp_text(stamp),
                                record.lines[first], remedy));
}

}  // namespace

void sort_rows(Record& record, Source& source) {
  const std::vector<Seconds>& stamps = record.stamps;
  if (std::ranges::adjacent_find(stamps, std::greater_equal()) == stamps.end()) return;
  std::vector<uint32_t> order(stamps.size());
  std::iota(order.begin(), order.end(), 0);
  const auto rank = [&](uint32_t i) { return record.ranks.empty() ? 0 : record.ranks[i]; };
  if (std::ranges::adjacent_find(stamps, std::less_equal()) == stamps.end()) {
    std::ranges::reverse(order);
  } else {
    std::ranges::stable_sort(order, {}, [&](uint32_t i) { return std::pair(stamps[i], -rank(i)); });
  }
  size_t kept = 1;
  for (size_t i = 1; i < order.size(); ++i) {
    const uint32_t last = order[kept - 1];
    if (stamps[order[i]] != stamps[last]) {
      order[kept++] = order[i];
    } else if (rank(order[i]) == rank(last)) {
      refuse_repeat(record, last, order[i], source);
    }
  }
  source.note(kept < order.size() ? "of two rows for one time, the provider's checked one is read"
                                  : "rows were put in order");
  order.resize(kept);
  reorder(record.stamps, order);
  reorder(record.lines, order);
  for (Series& column : record.columns) reorder(column.values, order);
}

}  // namespace ombros
