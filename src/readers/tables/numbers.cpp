#include "readers/tables/numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "readers/tables/rows.hpp"

namespace ombros {
namespace {

constexpr size_t kLongestNumber = 64;

/// With a typographer's minus, and thin or fixed spaces, made plain.
std::string plain_number(std::string_view cell) {
  std::string text = cell_text(cell);
  for (const auto& [from, to] :
       {std::pair{"\u2212", "-"}, {"\u2013", "-"}, {"\u202F", " "}, {"\u2019", "'"}}) {
    for (size_t at = 0; (at = text.find(from, at)) != std::string::npos;) text.replace(at, 3, to);
  }
  // Full-width digits and marks, U+FF0C to U+FF19, lie a fixed distance above their plain twins.
  for (size_t at = 0; (at = text.find("\xEF\xBC", at)) < text.size() - 2 && text.size() > 2; ++at) {
    text.replace(at, 3, 1, static_cast<char>((text[at + 2] & 0x3F) + 0x20));
  }
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.erase(0, 1);
  return text;
}

/// Whether the digits are grouped in threes by one mark, as in 5'556'905.
bool is_grouped(std::string_view whole) {
  if (whole.starts_with('-')) whole.remove_prefix(1);
  const size_t first = whole.find_first_not_of("0123456789");
  if (first == 0 || first > 3 || whole[0] == '0' || (whole.size() - first) % 4 != 0) return false;
  for (size_t i = first; i < whole.size(); ++i) {
    if ((i - first) % 4 == 0 ? whole[i] != whole[first] : !is_digit(whole[i])) return false;
  }
  return std::string_view(".,' ").find(whole[first]) != std::string_view::npos;
}

}  // namespace

NumberReader::NumberReader(Source& source) {
  if (const Setting* key = source.use("decimal")) {
    usual_mark_ = given_mark_ = key->choice({"point", "comma"}) == "point" ? '.' : ',';
  }
}

/// The decimal mark of a number; notes what the number shows of the file's habit.
char NumberReader::decimal_mark(const std::string& text, int64_t line) {
  const size_t last = text.find_last_of(".,");
  if (given_mark_ != 0 || last == std::string::npos) return given_mark_ != 0 ? given_mark_ : '.';
  char mark = text[last];
  if (is_grouped(text) && text.find(mark) == last) {
    Evidence& evidence = mark == '.' ? point_ : comma_;
    if (evidence.doubtful.empty()) evidence = {evidence.is_decimal, text, line};
    return mark;
  }
  if (is_grouped(text)) mark = mark == '.' ? ',' : '.';
  (mark == '.' ? point_ : comma_).is_decimal = true;
  usual_mark_ = point_.is_decimal == comma_.is_decimal ? '0' : mark;
  return mark;
}

std::optional<double> NumberReader::read_any(std::string_view cell, int64_t line) {
  if (cell.empty() || cell.size() > kLongestNumber || is_letter(cell[0])) return std::nullopt;
  const bool is_plain = std::ranges::all_of(cell, [](char c) { return c >= ',' && c <= 'e'; });
  std::string text = is_plain ? std::string(cell) : plain_number(cell);
  if (std::ranges::none_of(text, is_digit) ||
      text.find_first_not_of("0123456789.,-+eE' ") != std::string::npos) {
    return std::nullopt;
  }
  const char mark = decimal_mark(text, line);
  const size_t whole = std::min(text.find(mark), text.size());
  if (whole < text.size()) text[whole] = '.';
  if (is_grouped(std::string_view(text).substr(0, whole))) {
    const auto end = text.begin() + static_cast<ptrdiff_t>(whole);
    text.erase(std::remove_if(text.begin(), end, [](char c) { return !is_digit(c) && c != '-'; }),
               end);
  } else if (mark == ',' && text.find('.') < whole) {
    return std::nullopt;
  }
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

void NumberReader::finish(const SourceFile& file) const {
  const bool doubts_comma = !comma_.doubtful.empty() && (!comma_.is_decimal || point_.is_decimal);
  const bool doubts_point = !point_.doubtful.empty() && comma_.is_decimal;
  if (!doubts_comma && !doubts_point) return;
  const Evidence& evidence = doubts_comma ? comma_ : point_;
  file.fail(evidence.doubtful_line,
            fmt::format("{} may be a decimal or a number of thousands; set `decimal: comma` or "
                        "`decimal: point`",
                        in_quotes(evidence.doubtful)));
}

bool is_number(std::string_view cell) { return NumberReader().read(cell).has_value(); }

bool is_missing_word(std::string_view cell) {
  if (cell.find_first_not_of("-.*?/_ ") == std::string_view::npos || cell == "NA") return true;
  return cell.size() <= 12 &&
         (cell_text(cell).empty() ||
          is_among(folded(cell),
                   "na n/a n.a. nan -nan null none missing miss m nd n.d. n/d s/d nodata "
                   "#n/a #na #nv #n/d <na> \u2013 \u2014"));
}

bool is_trace_word(std::string_view cell) {
  if (cell.starts_with('<'))
    return NumberReader().read(trimmed(cell.substr(1))).value_or(1) <= 0.25;
  return cell.size() <= 6 && is_among(folded(cell), "t tr tr. trace traces spur ip");
}

bool is_all_nines(double value) {
  // 999.9 is 10^3 - 10^-1.
  const double size = std::abs(value);
  if (size < 9.8 || size > 1e9) return false;
  double power = 10;
  while (power < size) power *= 10;
  return std::ranges::any_of(std::array{1.0, 0.1, 0.01, 0.001},
                             [&](double last) { return std::abs(power - last - size) < 1e-6; });
}

}  // namespace ombros
