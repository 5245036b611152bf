#include "readers/inputs/gauge_records.hpp"

#include <algorithm>

#include "readers/inputs/describe.hpp"
#include "readers/inputs/plausibility.hpp"

namespace ombros {

void examine_records(const GaugeRecords& records, Source& source) {
  for (const SeriesTable& record : records) warn_of_faults(record, summarise(record), source);
}

Description describe_records(const GaugeRecords& records, const Source& source) {
  Description all = describe_gauges(records.front(), summarise(records.front()), source);
  if (records.size() == 1) return all;
  const std::vector<std::string> of_first = all.lines;
  for (const SeriesTable& record : std::span(records).subspan(1)) {
    const Description one = describe_gauges(record, summarise(record), source);
    const auto after_notes = std::ranges::mismatch(one.lines, of_first).in1;
    all.lines.insert(all.lines.end(), after_notes, one.lines.end());
    all.json += "," + one.json;
  }
  all.json = R"({"kind":"gauge records","records":[)" + all.json + "]}";
  return all;
}

}  // namespace ombros
