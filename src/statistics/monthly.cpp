#include "statistics/monthly.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <stdexcept>

#include "core/tables.hpp"
#include "statistics/correlation.hpp"

namespace ombros {
namespace {

using Kind = RainStatistic::Kind;
using Runs = std::span<const MonthlyWindows::Run>;

constexpr std::array<std::string_view, 8> kKindNames{
    "mean",    "variance", "skewness",        "dry",
    "dry_dry", "wet_wet",  "autocorrelation", "cross_correlation"};
constexpr std::array<const char*, kMonths> kMonthNames{
    "January", "February", "March",     "April",   "May",      "June",
    "July",    "August",   "September", "October", "November", "December"};

/// Calls visit(a[i], b[i + shift]) for each window i of the runs where both are known.
template <typename Visit>
void for_known_pairs(Runs runs, std::span<const float> a, std::span<const float> b, int64_t shift,
                     Visit visit) {
  for (const MonthlyWindows::Run& run : runs) {
    const int64_t end = std::min<int64_t>(run.first + run.count, std::ssize(b) - shift);
    for (int64_t i = run.first; i < end; ++i) {
      if (!std::isunordered(a[i], b[i + shift])) visit(a[i], b[i + shift]);
    }
  }
}

double moment(Runs runs, Kind kind, std::span<const float> sums) {
  double n = 0;
  double total = 0;
  for_known_pairs(runs, sums, sums, 0, [&](double x, double) {
    n += 1;
    total += x;
  });
  if (n == 0) return kUnknown;
  const double mean = total / n;
  if (kind == Kind::mean) return mean;
  double squares = 0;
  double cubes = 0;
  for_known_pairs(runs, sums, sums, 0, [&](double x, double) {
    squares += (x - mean) * (x - mean);
    cubes += (x - mean) * (x - mean) * (x - mean);
  });
  if (kind == Kind::variance) return n > 1 ? squares / (n - 1) : kUnknown;
  if (n < 3 || squares == 0) return kUnknown;
  return n * std::sqrt(n - 1) / (n - 2) * cubes / std::pow(squares, 1.5);
}

double share(Runs runs, const RainStatistic& statistic, std::span<const float> sums,
             int64_t shift) {
  // The margin keeps a recorded 0.7 mm, which a float holds as 0.69999999, from being below 0.7.
  const double dry_up_to_mm = statistic.dry_below_mm * (1 - 1e-6);
  const bool wants_dry = statistic.kind != Kind::wet_wet;
  int64_t cases = 0;
  int64_t hits = 0;
  for_known_pairs(runs, sums, sums, shift, [&](double now, double next) {
    if (statistic.kind != Kind::dry && (now <= dry_up_to_mm) != wants_dry) return;
    ++cases;
    hits += (next <= dry_up_to_mm) == wants_dry ? 1 : 0;
  });
  return cases > 0 ? static_cast<double>(hits) / static_cast<double>(cases) : kUnknown;
}

double pearson(Runs runs, std::span<const float> a, std::span<const float> b, int64_t shift) {
  CorrelationSums sums;
  for_known_pairs(runs, a, b, shift, [&](double x, double y) { sums.add(x, y); });
  return sums.correlation();
}

}  // namespace

std::string months_text(std::span<const int> months) {
  if (months.size() == kMonths) return "every month";
  std::vector<std::string> parts;
  for (size_t first = 0; first < months.size();) {
    size_t last = first;
    while (last + 1 < months.size() && months[last + 1] == months[last] + 1) ++last;
    if (last == first + 1) last = first;
    parts.emplace_back(kMonthNames[months[first]]);
    if (last > first) parts.back() += std::string(" to ") + kMonthNames[months[last]];
    first = last + 1;
  }
  std::string text;
  for (size_t i = 0; i < parts.size(); ++i) {
    if (i > 0) text += i + 1 < parts.size() ? ", " : " and ";
    text += parts[i];
  }
  return text;
}

std::string RainStatistic::name() const {
  std::string text(kKindNames[static_cast<size_t>(kind)]);
  text += "_" + duration_text(duration);
  return lag == 1 ? text : text + "_lag" + std::to_string(lag);
}

std::string RainStatistic::units() const {
  if (kind == Kind::mean) return "mm";
  return kind == Kind::variance ? "mm2" : "1";
}

std::optional<RainStatistic> RainStatistic::parse(std::string_view name) {
  RainStatistic statistic;
  const size_t lag_at = name.rfind("_lag");
  if (lag_at != std::string_view::npos) {
    const char* end = name.data() + name.size();
    const auto parsed = std::from_chars(name.data() + lag_at + 4, end, statistic.lag);
    if (parsed.ec != std::errc() || parsed.ptr != end || statistic.lag < 1) return std::nullopt;
    name = name.substr(0, lag_at);
  }
  const size_t split = name.rfind('_');
  if (split == std::string_view::npos) return std::nullopt;
  const auto* kind = std::ranges::find(kKindNames, name.substr(0, split));
  const std::optional<Seconds> duration = parse_duration(name.substr(split + 1));
  if (kind == kKindNames.end() || !duration) return std::nullopt;
  statistic.kind = static_cast<Kind>(kind - kKindNames.begin());
  statistic.duration = *duration;
  if (statistic.lag != 1 && statistic.kind != Kind::autocorrelation) return std::nullopt;
  return statistic;
}

MonthlyWindows::MonthlyWindows(const TimeAxis& time, Seconds duration) {
  if (!time.is_consecutive() || time.step <= 0 || duration % time.step != 0) {
    throw std::logic_error("windows of " + duration_text(duration) + " do not fit the time axis");
  }
  const Seconds spacing = duration % kDay == 0 && kDay % time.step == 0 ? kDay : duration;
  steps_ = duration / time.step;
  stride_ = spacing / time.step;
  first_step_ = (ceil_div(time.start, spacing) * spacing - time.start) / time.step;
  count_ = std::max<int64_t>(0, floor_div(time.count - first_step_ - steps_, stride_) + 1);
  const Seconds first_middle = time.start_of(first_step_) + (duration - 1) / 2;
  for (int64_t first = 0; first < count_;) {
    const Date date = date_of(first_middle + first * spacing);
    const Seconds month_end =
        start_of({date.year, date.month, 1}) + days_in_month(date.year, date.month) * kDay;
    const int64_t end = std::min(count_, ceil_div(month_end - first_middle, spacing));
    runs_[date.month - 1].push_back({first, end - first});
    first = end;
  }
}

std::vector<float> MonthlyWindows::sums(std::span<const float> depths_mm) const {
  std::vector<float> result(count_);
  for (int64_t i = 0; i < count_; ++i) {
    double sum = 0;
    for (const float depth : depths_mm.subspan(first_step_ + i * stride_, steps_)) sum += depth;
    result[i] = static_cast<float>(sum);
  }
  return result;
}

double MonthlyWindows::over(Runs runs, const RainStatistic& statistic, std::span<const float> sums,
                            std::span<const float> other) const {
  const int64_t next = steps_ / stride_;
  switch (statistic.kind) {
    case Kind::dry:
      return share(runs, statistic, sums, 0);
    case Kind::dry_dry:
    case Kind::wet_wet:
      return share(runs, statistic, sums, next);
    case Kind::autocorrelation:
      return pearson(runs, sums, sums, next * statistic.lag);
    case Kind::cross_correlation:
      return pearson(runs, sums, other, 0);
    default:
      return moment(runs, statistic.kind, sums);
  }
}

Monthly MonthlyWindows::by_month(const RainStatistic& statistic, std::span<const float> sums,
                                 std::span<const float> other) const {
  Monthly result{};
  for (int month = 0; month < kMonths; ++month) {
    result[month] = over(runs_[month], statistic, sums, other);
  }
  return result;
}

int64_t MonthlyWindows::known(Runs runs, std::span<const float> sums) {
  int64_t count = 0;
  for_known_pairs(runs, sums, sums, 0, [&](double, double) { ++count; });
  return count;
}

}  // namespace ombros
