#include "report/charts/colour_scale.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ombros::report {
namespace {

constexpr Rgb kNoValue{214, 214, 214};
constexpr std::array<Rgb, 6> kRamp{{{250, 246, 190},
                                    {176, 222, 168},
                                    {82, 186, 186},
                                    {36, 130, 186},
                                    {44, 70, 156},
                                    {38, 14, 74}}};

Rgb ramp_at(double share) {
  const double position = share * (kRamp.size() - 1);
  const size_t below = std::min(static_cast<size_t>(position), kRamp.size() - 2);
  Rgb colour{};
  for (size_t c = 0; c < colour.size(); ++c) {
    colour[c] = static_cast<uint8_t>(std::lround(
        std::lerp(kRamp[below][c], kRamp[below + 1][c], position - static_cast<double>(below))));
  }
  return colour;
}

std::string css_text(const Rgb& colour) {
  return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
}

/// The largest of 1, 1.5, 2, 3, 4, 5, 6 and 8 times a power of ten that is not above the value.
double rounded_down(double value) {
  const double power = std::pow(10, std::floor(std::log10(value)));
  for (const double factor : {8.0, 6.0, 5.0, 4.0, 3.0, 2.0, 1.5}) {
    if (factor * power <= value) return factor * power;
  }
  return power;
}

}  // namespace

ColourScale::ColourScale(std::string title, std::vector<double> breaks)
    : title_(std::move(title)), breaks_(std::move(breaks)) {
  for (size_t i = 0; i <= breaks_.size(); ++i) {
    palette_.push_back(ramp_at(static_cast<double>(i) / static_cast<double>(breaks_.size())));
  }
  palette_.push_back(kNoValue);
}

ColourScale ColourScale::even(std::string title, Extent values) {
  if (values.is_empty()) values = {0, 1};
  const double size = std::max({std::abs(values.low), std::abs(values.high), 1e-9});
  const double step = round_step(std::max(values.high - values.low, 1e-3 * size) / 12);
  const double first = std::floor(values.low / step) + 1;
  std::vector<double> breaks;
  for (int i = 0; i == 0 || (first + i) * step < values.high; ++i) {
    breaks.push_back((first + i) * step);
  }
  return {std::move(title), std::move(breaks)};
}

ColourScale ColourScale::widening(std::string title, double largest) {
  if (!(largest > 0)) largest = 1;
  std::vector<double> breaks;
  for (int i = 1; i <= 12; ++i) {
    const double next = rounded_down(largest * std::pow(i / 12.5, 2));
    if (breaks.empty() || next > 1.01 * breaks.back()) breaks.push_back(next);
  }
  ColourScale scale(std::move(title), std::move(breaks));
  scale.palette_.front() = {255, 255, 255};
  return scale;
}

ColourScale ColourScale::for_depths(std::string title, Extent depths) {
  return depths.low > depths.high / 30 ? even(std::move(title), depths)
                                       : widening(std::move(title), depths.high);
}

uint8_t ColourScale::index_of(double value) const {
  if (std::isnan(value)) return palette_.size() - 1;
  return std::ranges::upper_bound(breaks_, value) - breaks_.begin();
}

bool ColourScale::is_dark(double value) const { return palette_[index_of(value)][1] < 120; }

std::string ColourScale::css_of(double value) const { return css_text(palette_[index_of(value)]); }

Html ColourScale::legend() const {
  const double width = 400.0 / static_cast<double>(breaks_.size() + 1);
  Html content;
  for (size_t i = 0; i <= breaks_.size(); ++i) {
    const double left = 10 + width * static_cast<double>(i);
    content += fmt::format(
        R"(<rect x="{:.1f}" y="2" width="{:.1f}" height="11" fill="{}" stroke="#8793a0" )"
        R"(stroke-width=".4"/>)",
        left, width, css_text(palette_[i]));
    if (i == breaks_.size()) break;
    const std::string label = number_text(breaks_[i], 4);
    if (i % 2 == 1 && 6.2 * static_cast<double>(label.size()) > width) continue;
    content += fmt::format(R"(<text x="{:.1f}" y="25">{}</text>)", left + width, label);
  }
  return fmt::format(R"(<svg class="colours" viewBox="0 0 420 44" role="img" aria-label="{0}">)"
                     R"({1}<text class="name" x="210" y="40">{0}</text></svg>)",
                     escaped(title_), content);
}

}  // namespace ombros::report
