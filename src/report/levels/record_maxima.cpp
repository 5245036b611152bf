#include "report/levels/record_maxima.hpp"

#include <algorithm>

#include "report/series/extremes.hpp"

namespace ombros::report {

double record_years_of(const ReportInput& input) {
  if (input.traits.origin == Traits::Origin::new_weather) return input.traits.record_years;
  return std::min(input.traits.record_years, input.ensemble.time().span().years());
}

RecordMaxima::RecordMaxima(const ReportInput& input) : record_years_(record_years_of(input)) {
  for (const char* prefix : {kMainRecord, kCatchmentRecord, kFineRecord}) add(input, prefix);
}

void RecordMaxima::add(const ReportInput& input, const std::string& prefix) {
  const std::optional<ObservedGauges> observed = input.stored_gauges(prefix);
  if (!observed) return;
  SeriesTable rain = observed->rain.inside(observed->training);
  if (rain.time.count == 0) return;
  const bool is_comparable = input.traits.holds_catchment_means == (prefix == kCatchmentRecord);
  Record& record = records_.emplace_back(Record{rain.time});
  for (size_t g = 0; g < rain.columns.size(); ++g) {
    const Station& station = observed->stations[g];
    const bool is_withheld = std::ranges::count(observed->withheld, station.id) > 0;
    const int64_t years = is_withheld ? 0 : years_with_maxima(rain.time, rain.columns[g].values);
    record.gauges.push_back(
        {is_comparable ? place_of(input.ensemble.places(), station) : std::nullopt,
         std::move(rain.columns[g].values), years});
  }
}

const RecordMaxima::Gauge* RecordMaxima::Record::at(const LevelSite& site) const {
  const auto found = std::ranges::find(gauges, std::optional(site.place), &Gauge::place);
  return found == gauges.end() ? nullptr : &*found;
}

int64_t RecordMaxima::Record::years_at(const LevelSite& site) const {
  const Gauge* own = at(site);
  if (own != nullptr && own->years > 0) return own->years;
  int64_t longest = 0;
  for (const Gauge& gauge : gauges) longest = std::max(longest, gauge.years);
  return longest;
}

double RecordMaxima::years_behind(const LevelSite& site, const Duration& duration) const {
  double years = record_years_;
  for (const Record& record : records_) {
    if (const auto own = static_cast<double>(record.years_at(site)); own > 0) {
      years = std::min(years, own);
    }
    if (record.time.step <= duration.length) break;
  }
  return years;
}

RecordMaxima::Maxima RecordMaxima::at(const LevelSite& site, const Duration& duration) const {
  for (const Record& record : records_) {
    const Gauge* gauge = record.at(site);
    if (gauge == nullptr || duration.length % record.time.step != 0) continue;
    AnnualExtremes extremes(record.time, 1, {duration.length / record.time.step});
    extremes.add(gauge->depths_mm);
    return {annual_maxima(extremes, 0, 0), record.time.step};
  }
  return {};
}

}  // namespace ombros::report
