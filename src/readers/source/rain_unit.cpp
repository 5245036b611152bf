#include "readers/source/rain_unit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <initializer_list>

#include "readers/source/words.hpp"

namespace ombros {
namespace {

constexpr double kMmPerInch = 25.4;

struct Spelling {
  std::string_view text;
  double value;
};

/// Takes the first spelling that fits off the front; longer ones are listed first.
std::optional<double> take(std::string_view& text, std::initializer_list<Spelling> spellings) {
  for (const Spelling& spelling : spellings) {
    if (!text.starts_with(spelling.text)) continue;
    text.remove_prefix(spelling.text.size());
    return spelling.value;
  }
  return std::nullopt;
}

bool skip(std::string_view& text, std::string_view word) { return take(text, {{word, 0}}) == 0.0; }

std::optional<double> take_number(std::string_view& text) {
  if (text.empty() || (!is_digit(text.front()) && text.front() != '.')) return std::nullopt;
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || value < 1e-9 || value > 1e6) return std::nullopt;
  text.remove_prefix(end - text.data());
  return value;
}

/// Without blanks and the marks of powers and products, so that kg m**-2 reads kgm-2.
std::string squeezed(std::string_view text) {
  std::string unit = folded(text);
  for (const auto& [from, to] : {std::pair{"²", "2"}, {"¹", "1"}, {"⁻", "-"}, {"·", ""}}) {
    for (size_t at = 0; (at = unit.find(from, at)) != std::string::npos;) {
      unit.replace(at, std::string_view(from).size(), to);
    }
  }
  std::ranges::replace(unit, ',', '.');
  for (size_t i = 0; i < unit.size(); ++i) {
    if (unit[i] == '.' && (i + 1 == unit.size() || !is_digit(unit[i + 1]))) unit[i] = ' ';
  }
  std::erase_if(unit, [](char c) { return is_blank(c) || c == '^' || c == '*' || c == '_'; });
  return unit;
}

std::optional<double> take_depth_mm(std::string_view& text) {
  double factor = 1;
  if (const auto part = take(text, {{"tenths", 0.1}, {"tenth", 0.1}, {"hundredths", 0.01}})) {
    if (text.empty() && *part == 0.1) return 0.1;
    factor = *part;
    skip(text, "of");
    if (!skip(text, "an")) skip(text, "a");
  } else if (const std::optional<double> number = take_number(text)) {
    factor = *number;
    if (skip(text, "/")) factor /= take_number(text).value_or(1);
  }
  const auto mm = take(text, {{"millimetres", 1},
                              {"millimeters", 1},
                              {"millimetre", 1},
                              {"millimeter", 1},
                              {"mm", 1},
                              {"kgm-2", 1},
                              {"kg/m2", 1},
                              {"l/m2", 1},
                              {"lm-2", 1},
                              {"cm", 10},
                              {"inches", 25.4},
                              {"inch", 25.4},
                              {"ins", 25.4},
                              {"in", 25.4},
                              {"\"", 25.4},
                              {"metres", 1000},
                              {"meters", 1000},
                              {"m", 1000}});
  if (!mm) return std::nullopt;
  return factor * *mm;
}

}  // namespace

std::string RainUnit::text() const {
  std::string depth = mm == 1 ? "mm" : mm == kMmPerInch ? "inches" : fmt::format("{:.6g} mm", mm);
  if (!is_rate()) return depth;
  const std::string time = duration_text(per);
  return depth + "/" + (time[0] == '1' && !is_digit(time[1]) ? time.substr(1) : time);
}

std::optional<RainUnit> parse_rain_unit(std::string_view text) {
  const std::string unit = squeezed(text);
  if (unit == "mm/10") return RainUnit{0.1};
  std::string_view rest = unit;
  const std::optional<double> mm = take_depth_mm(rest);
  if (!mm) return std::nullopt;
  if (rest.empty()) return RainUnit{*mm};

  const bool divides = skip(rest, "/") || skip(rest, "per");
  const double count = take_number(rest).value_or(1);
  const auto length = take(rest, {{"seconds", 1},
                                  {"second", 1},
                                  {"sec", 1},
                                  {"s", 1},
                                  {"minutes", 60},
                                  {"minute", 60},
                                  {"min", 60},
                                  {"hours", 3600},
                                  {"hour", 3600},
                                  {"hrs", 3600},
                                  {"hr", 3600},
                                  {"h", 3600},
                                  {"day", 86400},
                                  {"dia", 86400},
                                  {"d", 86400},
                                  {"tag", 86400},
                                  {"jour", 86400}});
  const bool is_whole = rest.empty() || (!divides && rest == "-1");
  if (!length || count * *length < 1 || !is_whole) {
    return std::nullopt;
  }
  return RainUnit{*mm, static_cast<Seconds>(count * *length)};
}

std::optional<RainUnit> chosen_unit(Source& source, std::optional<RainUnit> stated) {
  std::optional<RainUnit> unit = stated;
  if (const Setting* key = source.use("units")) {
    unit = parse_rain_unit(key->text());
    if (!unit) {
      key->fail(
          fmt::format("is {}, which is no unit of rain; write mm, 0.1 mm, in, mm/h or "
                      "kg m-2 s-1",
                      in_quotes(key->value)));
    }
  }
  const std::optional<RainUnit> named = unit;
  if (const Setting* key = source.use("scale")) {
    unit = unit.value_or(RainUnit{});
    unit->mm *= key->number(Range::above(0, 1e6));
  }
  const auto is_stated = [&](const std::optional<RainUnit>& one) {
    return one && one->per == stated->per && std::abs(one->mm / stated->mm - 1) < 1e-9;
  };
  if (stated && named && !is_stated(named) && !is_stated(unit)) {
    source.warn(source.label(), fmt::format("states {} but is read as {}, as `units` says",
                                            stated->text(), named->text()));
  }
  return unit;
}

}  // namespace ombros
