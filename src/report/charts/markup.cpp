#include "report/charts/markup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ombros::report {

Html escaped(std::string_view text) {
  Html html;
  for (const char c : text) {
    const bool is_control = static_cast<unsigned char>(c) < ' ' && c != '\n';
    if (c == '&') {
      html += "&amp;";
    } else if (c == '<') {
      html += "&lt;";
    } else if (c == '>') {
      html += "&gt;";
    } else if (c == '"' || c == '\'') {
      html += c == '"' ? "&quot;" : "&#39;";
    } else {
      html += is_control ? ' ' : c;
    }
  }
  return html;
}

std::string number_text(double value, int digits) {
  if (!std::isfinite(value)) return "–";
  const double size = std::abs(value);
  if (size == 0) return "0";
  if (size < 1e-5 || size >= 1e9) return fmt::format("{:.{}g}", value, digits);
  const int decimals = std::max(0, digits - 1 - static_cast<int>(std::floor(std::log10(size))));
  std::string text = fmt::format("{:.{}f}", value, decimals);
  if (decimals > 0) text.erase(text.find_last_not_of('0') + 1);
  if (text.ends_with('.')) text.pop_back();
  return text;
}

std::string percent_text(double share) {
  if (std::isnan(share)) return number_text(share);
  return number_text(std::round(1000 * share) / 10, 2) + "\u00a0%";
}

std::string with_unit(std::string_view quantity, std::string_view unit) {
  return unit.empty() ? std::string(quantity) : fmt::format("{} ({})", quantity, unit);
}

}  // namespace ombros::report
