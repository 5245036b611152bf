#include "report/rating/statistic.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <numeric>

#include "statistics/monthly.hpp"

namespace ombros::report {

Abscissa Abscissa::months() {
  Abscissa months = counting("month", "", kMonths);
  months.kind = Kind::months;
  return months;
}

Abscissa Abscissa::classes(std::string quantity, std::vector<std::string> labels) {
  Abscissa classes = counting(std::move(quantity), "", std::ssize(labels));
  classes.kind = Kind::classes;
  classes.labels = std::move(labels);
  return classes;
}

Abscissa Abscissa::counting(std::string quantity, std::string unit, int64_t count) {
  std::vector<double> values(count);
  std::iota(values.begin(), values.end(), 1);
  return {Kind::linear, std::move(quantity), std::move(unit), std::move(values)};
}

Abscissa Abscissa::durations(const std::vector<Seconds>& lengths) {
  return {Kind::durations, "duration", "", {lengths.begin(), lengths.end()}};
}

Abscissa Abscissa::instants(const TimeAxis& time) {
  Abscissa starts{Kind::instants, "time"};
  for (int64_t t = 0; t < time.count; ++t)
    starts.values.push_back(static_cast<double>(time.start_of(t)));
  return starts;
}

std::string Abscissa::key(size_t i) const {
  if (kind == Kind::classes) return labels[i];
  if (kind == Kind::durations) return duration_text(std::llround(values[i]));
  if (kind == Kind::instants) return time_text(std::llround(values[i]));
  return fmt::format("{:.4g}", values[i]);
}

std::string Abscissa::text(size_t i) const {
  if (kind == Kind::months) return months_text(std::array{static_cast<int>(i)});
  if (kind == Kind::durations) return length_text(std::llround(values[i]));
  if (kind == Kind::classes) return key(i);
  if (kind == Kind::instants) return without_clutter(key(i));
  if (kind == Kind::probabilities && values[i] == 0) return "the least";
  if (kind == Kind::probabilities && values[i] == 1) return "the most";
  return fmt::format("{} {}{}{}", quantity, key(i), unit.empty() ? "" : " ", unit);
}

Statistic course_of(Statistic statistic, const TimeAxis& time) {
  statistic.along = Abscissa::instants(time);
  statistic.is_rated = false;
  statistic.is_wide = true;
  return statistic;
}

std::string without_clutter(std::string text) {
  for (size_t at = text.find('T'); at != std::string::npos; at = text.find('T', at)) {
    text[at] = ' ';
    if (text.compare(at + 6, 3, ":00") == 0) text.erase(at + 6, 3);
  }
  return text;
}

std::string period_text(const Span& span) { return without_clutter(span_text(span)); }

std::string length_text(Seconds length) {
  const double days = static_cast<double>(length) / kDay;
  if (days >= 365) return fmt::format("{:.0f} yr", days / 365.25);
  std::string text = duration_text(length);
  return text.insert(text.find_first_not_of("0123456789."), " ");
}

}  // namespace ombros::report
