#include "readers/source/dates.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "readers/source/words.hpp"

namespace ombros {
namespace {

/// A run of digits, or a month's name.
struct Part {
  int64_t value = 0;
  size_t digits = 0;  ///< 0 for a name, or for nothing
};

Part take_digits(std::string_view& text, size_t most) {
  Part part;
  for (; part.digits < most && part.digits < text.size() && is_digit(text[part.digits]);
       ++part.digits) {
    part.value = part.value * 10 + (text[part.digits] - '0');
  }
  text.remove_prefix(part.digits);
  return part;
}

bool take(std::string_view& text, char wanted) {
  if (!text.starts_with(wanted)) return false;
  text.remove_prefix(1);
  return true;
}

std::string_view take_word(std::string_view& text) {
  size_t length = 0;
  while (length < text.size() && (is_letter(text[length]) || (text[length] & 0x80) != 0)) ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  return word;
}

void skip_marks(std::string_view& text) {
  const auto is_mark = [](char c) {
    return c == '-' || c == '/' || c == '.' || c == ' ' || c == ',';
  };
  for (int i = 0; i < 2 && !text.empty() && is_mark(text[0]); ++i) text.remove_prefix(1);
}

/// A number or a month's name, with the ending of an ordinal dropped.
std::optional<Part> take_part(std::string_view& text) {
  const Part part = take_digits(text, 7);
  if (part.digits == 0) {
    const int month = month_named(take_word(text));
    return month > 0 ? std::optional(Part{month}) : std::nullopt;
  }
  if (text.starts_with("st") || text.starts_with("nd") || text.starts_with("rd") ||
      text.starts_with("th")) {
    text.remove_prefix(2);
  }
  return part;
}

/// The zone that ends a time.
std::optional<WrittenClock> with_zone(int64_t seconds, std::string_view zone) {
  if (seconds > kDay) return std::nullopt;
  if (zone.empty()) return WrittenClock{static_cast<int>(seconds)};
  const std::optional<int> offset = parse_utc_offset(zone);
  if (!offset) return std::nullopt;
  return WrittenClock{static_cast<int>(seconds), true, *offset};
}

/// The hh, hhmm or hhmmss that follows a date without marks; also hh:mm.
std::optional<WrittenClock> parse_packed_clock(std::string_view text) {
  if (text.size() > 2 && (text[1] == ':' || text[2] == ':')) return parse_written_clock(text);
  int64_t seconds = 0;
  for (const Seconds unit : {kHour, kMinute, Seconds{1}}) {
    const Part part = take_digits(text, 2);
    if (part.digits == 0 && unit != kHour) break;
    if (part.digits != 2 || part.value > 59) return std::nullopt;
    seconds += part.value * unit;
  }
  return with_zone(seconds, text);
}

/// Adds what follows the date, which must be a time or nothing.
std::optional<WrittenDate> with_clock(WrittenDate date, std::string_view rest, bool may_be_packed) {
  if (rest.empty()) return date;
  if (take(rest, 'T') || take(rest, '_')) {
    may_be_packed = true;
  } else if (!may_be_packed && !is_blank(rest[0]) && rest[0] != ',') {
    return std::nullopt;
  } else {
    take(rest, ',');
  }
  rest = trimmed(rest);
  const auto clock =
      may_be_packed || rest.size() == 4 ? parse_packed_clock(rest) : parse_written_clock(rest);
  if (!clock) return std::nullopt;
  date.has_clock = true;
  date.clock = *clock;
  return date;
}

/// Puts three parts in their places, as far as their spelling tells.
std::optional<WrittenDate> date_from(Part a, Part b, Part c) {
  if (a.digits >= 4) {
    if (b.digits > 2 || c.digits == 0 || c.digits > 2) return std::nullopt;
    return WrittenDate{static_cast<int>(a.value), static_cast<int>(b.value),
                       static_cast<int>(c.value)};
  }
  if (a.digits == 0) std::swap(a, b);
  if (a.digits == 0 || a.digits > 2 || b.digits > 2 || (c.digits != 2 && c.digits != 4))
    return std::nullopt;
  return WrittenDate{.year = static_cast<int>(c.value),
                     .month = static_cast<int>(b.value),
                     .day = static_cast<int>(a.value),
                     .is_unordered = b.digits > 0,
                     .has_short_year = c.digits == 2};
}

}  // namespace

std::optional<Seconds> time_in_name(std::string_view name) {
  std::optional<Seconds> found;
  for (size_t at = 0; at < name.size(); ++at) {
    if (at > 0 && is_digit(name[at - 1])) continue;
    // A year, then pairs of digits, with at most one mark before each.
    std::string_view rest = name.substr(at);
    std::string digits(rest.substr(0, 4));
    if (take_digits(rest, 4).digits != 4) continue;
    while (digits.size() < 14 && rest.size() >= 2) {
      if (std::string_view("-_.:T").find(rest[0]) != std::string_view::npos) rest.remove_prefix(1);
      if (digits.size() == 8 && parse_written_date(rest.substr(0, 8))) break;  // a second date
      digits += rest.substr(0, 2);
      if (take_digits(rest, 2).digits != 2) break;
      const std::optional<WrittenDate> date = parse_written_date(digits);
      const bool runs_on =
          !rest.empty() && (is_digit(rest[0]) || (digits.size() == 10 && is_letter(rest[0]) &&
                                                  rest[0] != 'Z' && rest[0] != 'h'));
      if (!date || runs_on || !is_valid({date->year, date->month, date->day})) continue;
      found = start_of({date->year, date->month, date->day}) + date->clock.seconds;
      at = name.size() - rest.size() - 1;
    }
  }
  return found;
}

int month_named(std::string_view name) {
  constexpr std::array<std::string_view, 12> kNames{
      "january januar janvier enero janeiro januari gennaio janner",
      "february februar fevrier febrero fevereiro februari febbraio",
      "march marz maerz mars marzo marco maart mrz mrt",
      "april avril abril aprile",
      "may mai mayo maio mei maggio",
      "june juni juin junio junho giugno",
      "july juli juillet julio julho luglio",
      "august aout agosto augustus",
      "september septembre septiembre setembro settembre",
      "october oktober octobre octubre outubro ottobre",
      "november novembre noviembre novembro",
      "december dezember decembre diciembre dezembro dicembre"};
  if (name.size() < 3 || name.size() > 12) return 0;
  const std::string start = folded(name);
  if (start.size() < 3 || start == "jui" || !std::ranges::all_of(start, is_letter)) return 0;
  const std::string later = " " + start;
  for (int month = 0; month < 12; ++month) {
    if (kNames[month].starts_with(start) || kNames[month].find(later) != std::string_view::npos)
      return month + 1;
  }
  return 0;
}

std::optional<int> parse_utc_offset(std::string_view text) {
  if (text == "Z") return 0;
  text = trimmed(text);
  const std::string word = folded(take_word(text));
  if (text.empty() && is_among(word, "cet mez")) return kHour;
  if (text.empty() && is_among(word, "cest mesz")) return 2 * kHour;
  if (!word.empty() && !is_among(word, "z utc gmt ut")) return std::nullopt;
  text = trimmed(text);
  if (text.empty()) return word.empty() ? std::nullopt : std::optional(0);
  const int sign = take(text, '+') ? 1 : take(text, '-') ? -1 : 0;
  const Part hours = take_digits(text, 2);
  take(text, ':');
  const Part minutes = take_digits(text, 2);
  if (sign == 0 || hours.digits == 0 || hours.value > 14 || minutes.digits == 1 ||
      minutes.value > 59 || !text.empty()) {
    return std::nullopt;
  }
  return sign * static_cast<int>(hours.value * kHour + minutes.value * kMinute);
}

std::optional<WrittenClock> parse_written_clock(std::string_view text) {
  // 0100 UTC: four digits alone could be any number.
  if (text.size() > 4 && std::ranges::all_of(text.substr(0, 4), is_digit) &&
      is_among(trimmed(text.substr(4)), "UTC GMT Z")) {
    return parse_packed_clock(text);
  }
  Part hour = take_digits(text, 2);
  if (hour.digits == 0 || !take(text, ':')) return std::nullopt;
  const Part minute = take_digits(text, 2);
  const Part second = take(text, ':') ? take_digits(text, 2) : Part{0, 2};
  if (minute.digits != 2 || second.digits != 2 || minute.value > 59 || second.value > 59)
    return std::nullopt;
  int64_t rounding = 0;
  if (take(text, '.')) {
    rounding = take_digits(text, 1).value / 5;
    take_digits(text, 9);
  }
  text = trimmed(text);
  const char half =
      text.size() >= 2 && (text[1] | 0x20) == 'm' ? static_cast<char>(text[0] | 0x20) : ' ';
  if (half == 'a' || half == 'p') {
    if (hour.value > 12) return std::nullopt;
    hour.value = hour.value % 12 + (half == 'p' ? 12 : 0);
    text = trimmed(text.substr(2));
  }
  return with_zone(hour.value * kHour + minute.value * kMinute + second.value + rounding, text);
}

std::optional<WrittenDate> parse_written_date(std::string_view text) {
  if (text.size() < 6 || text.size() > 64) return std::nullopt;
  std::string_view rest = text;
  if (const Part packed = take_digits(rest, 8); packed.digits == 8) {
    const auto number = static_cast<int>(packed.value);
    // Only a date of living centuries is likelier than a number of eight digits.
    if (number < 1700'00'00 || number >= 2400'00'00) return std::nullopt;
    const WrittenDate date{number / 10000, number / 100 % 100, number % 100};
    if (date.month < 1 || date.month > 12 || date.day < 1 || date.day > 31) return std::nullopt;
    return with_clock(date, rest, true);
  }
  rest = text;
  if (!is_digit(text[0]) &&
      is_among(folded(take_word(rest)).substr(0, 3), "mon tue wed thu fri sat sun")) {
    skip_marks(rest);
    text = rest;
  }
  std::array<Part, 3> parts;
  std::array<char, 2> marks{};
  for (size_t i = 0; i < 3; ++i) {
    const std::optional<Part> part = take_part(text);
    if (!part || (i < 2 && text.empty())) return std::nullopt;
    parts[i] = *part;
    if (i == 2) break;
    marks[i] = text[0];
    skip_marks(text);
  }
  const bool has_name = parts[0].digits == 0 || parts[1].digits == 0;
  if (!has_name &&
      (marks[0] != marks[1] || std::string_view("-/.").find(marks[0]) == std::string_view::npos)) {
    return std::nullopt;
  }
  std::optional<WrittenDate> date = date_from(parts[0], parts[1], parts[2]);
  if (!date) return std::nullopt;
  date->is_dotted = marks[0] == '.';
  return with_clock(*date, text, false);
}

}  // namespace ombros
