#include "report/charts/axis.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/tables.hpp"
#include "report/charts/markup.hpp"

namespace ombros::report {
namespace {

constexpr int64_t kMostTimeTicks = 8;

std::vector<Tick> month_ticks(const Span& span) {
  const double months = static_cast<double>(span.end - span.start) / (30.44 * kDay);
  int64_t every = 12 * std::llround(round_step(std::max(1.0, months / 12 / kMostTimeTicks)));
  for (const int64_t shorter : {6, 3, 1}) {
    if (months <= static_cast<double>(shorter * kMostTimeTicks)) every = shorter;
  }
  std::vector<Tick> ticks;
  for (int64_t month = floor_div(date_of(span.start).year * 12, every) * every;; month += every) {
    const int64_t year = floor_div(month, 12);
    const Seconds at = start_of({year, static_cast<int>(month - 12 * year) + 1, 1});
    if (at > span.end) return ticks;
    const std::string date = date_text(at);
    ticks.push_back({static_cast<double>(at), date.substr(0, date.size() - (every < 12 ? 3 : 6))});
  }
}

}  // namespace

void Extent::cover(double value) {
  if (!std::isfinite(value)) return;
  low = std::min(low, value);
  high = std::max(high, value);
}

double round_step(double least) {
  const double power = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= least * (1 - 1e-9)) return factor * power;
  }
  return 10 * power;
}

Axis time_axis_of(const Span& span) {
  constexpr std::array kSpacings{kMinute,  5 * kMinute, 15 * kMinute, 30 * kMinute,
                                 kHour,    3 * kHour,   6 * kHour,    kDay,
                                 2 * kDay, 7 * kDay,    14 * kDay};
  for (const Seconds spacing : kSpacings) {
    if (span.end - span.start > kMostTimeTicks * spacing) continue;
    Axis axis{spacing < kDay ? "time (UTC), from " + date_text(span.start) : "date"};
    for (Seconds at = ceil_div(span.start, spacing) * spacing; at <= span.end; at += spacing) {
      const std::string time = time_text(at);
      axis.ticks.push_back({static_cast<double>(at),
                            spacing < kDay ? time.substr(time.find('T') + 1, 5) : date_text(at)});
    }
    return axis;
  }
  return {.title = "date", .ticks = month_ticks(span)};
}

Scale::Scale(const Axis& axis, Extent data, double first, double last, double margin)
    : axis_(axis), first_(first), last_(last) {
  if (data.is_empty()) data = {1, 1};
  if (axis.includes_zero && !axis.is_logarithmic) data.cover(0);
  low_ = transformed(data.low);
  high_ = transformed(data.high);
  const bool starts_at_zero = axis.includes_zero && !axis.is_logarithmic && data.low == 0;
  const double size = std::max(std::abs(low_), std::abs(high_));
  const double flat_room = size == 0 ? 1 : 0.1 * size;
  const double room = high_ - low_ > 1e-10 * size ? margin * (high_ - low_) : flat_room;
  low_ -= starts_at_zero ? room / 2 : room;
  high_ += room;
}

double Scale::transformed(double value) const {
  if (!axis_.is_logarithmic) return value;
  return value > 0 ? std::log10(value) : kUnknown;
}

double Scale::pixel(double value) const {
  return first_ + (last_ - first_) * (transformed(value) - low_) / (high_ - low_);
}

std::vector<Tick> Scale::round_ticks() const {
  std::vector<Tick> ticks;
  const auto add = [&](double at) { ticks.push_back({at, number_text(at, 7)}); };
  if (axis_.is_logarithmic && high_ - low_ > 0.7) {
    for (int power = static_cast<int>(std::floor(low_)); power <= high_; ++power) {
      for (const double factor : {1, 2, 5}) {
        if (factor == 1 || high_ - low_ < 2.7) add(factor * std::pow(10, power));
      }
    }
    return ticks;
  }
  const double low = axis_.is_logarithmic ? std::pow(10, low_) : low_;
  const double high = axis_.is_logarithmic ? std::pow(10, high_) : high_;
  const double step = round_step((high - low) / 6.5);
  for (int64_t i = std::llround(std::ceil(low / step)); static_cast<double>(i) * step <= high;
       ++i) {
    add(static_cast<double>(i) * step);
  }
  return ticks;
}

std::vector<Tick> Scale::ticks(double label_pixels) const {
  std::vector<Tick> kept;
  for (const Tick& tick : axis_.ticks.empty() ? round_ticks() : axis_.ticks) {
    const double at = transformed(tick.at);
    if (std::isnan(at) || at < low_ || at > high_) continue;
    if (!kept.empty()) {
      const auto letters = static_cast<double>(tick.label.size() + kept.back().label.size() + 1);
      const double gap = std::abs(pixel(tick.at) - pixel(kept.back().at));
      if (gap < std::max(12.0, label_pixels * letters / 2)) continue;
    }
    kept.push_back(tick);
  }
  return kept;
}

}  // namespace ombros::report
