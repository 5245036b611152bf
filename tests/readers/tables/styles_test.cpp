// Writes seeded random networks in random styles and reads them back.

#include <algorithm>
#include <cmath>
#include <random>

#include "reading.hpp"

namespace ombros::test {
namespace {

using Styles = Reading;

class Writer {
 public:
  explicit Writer(unsigned seed) : random_(seed) {
    truth_.time = {start_of({1890 + below(200), 1 + below(12), 1}),
                   one_of({kDay, kDay, kHour, 10 * kMinute}), 40 + below(40)};
    if (truth_.time.step < kDay)
      truth_.time.start += 12 * kDay + 20 * kHour;  // the 13th settles the order
    for (const char* name : {"K\u00F6ln", "St Ives", "0042"}) {
      Series& gauge = truth_.columns.emplace_back(Series{name});
      for (int64_t i = 0; i < truth_.time.count; ++i) {
        const bool is_inner = i > 1 && i + 1 < truth_.time.count;
        gauge.values.push_back(
            is_inner && below(8) == 0 ? kGap : static_cast<float>(below(2) * below(900)) / 10);
      }
      if (below(2) == 0) break;
    }
  }

  [[nodiscard]] const SeriesTable& truth() const { return truth_; }

  std::string text() {
    const bool is_long = below(3) == 0;
    std::vector<std::string> rows;
    for (int64_t i = 0; i < truth_.time.count; ++i) {
      std::vector<std::string> cells = time_cells(i);
      for (const Series& gauge : truth_.columns) {
        if (!is_long) cells.push_back(amount(gauge.values[i]));
        if (!is_long || (std::isnan(gauge.values[i]) && below(2) == 0)) continue;
        cells.insert(cells.end(), {gauge.name, amount(gauge.values[i])});
        rows.push_back(row(cells));
        cells.resize(cells.size() - 2);
      }
      if (!is_long) rows.push_back(row(cells));
    }
    if (below(4) == 0) std::ranges::reverse(rows);
    for (int swaps = below(4) == 0 ? 20 : 0; swaps > 0; --swaps)
      std::swap(rows[below(rows.size())], rows[below(rows.size())]);
    if (below(3) == 0)
      rows.insert(rows.begin() + below(rows.size()), one_of<std::string>({"", "  ", "# checked"}));

    std::string all =
        one_of<std::string>({"", "", "Synthetic network\n\n", "# made 2020-05-06, version 2\n"}) +
        header(is_long);
    for (const std::string& line : rows) all += line + "\n";
    return encoded(all + one_of<std::string>({"", "", "\n\n", "End of data\n"}));
  }

 private:
  int below(size_t limit) { return static_cast<int>(random_() % limit); }
  template <typename T>
  T one_of(std::initializer_list<T> choices) {
    return choices.begin()[below(choices.size())];
  }

  std::string header(bool is_long) {
    const bool has_clock = truth_.time.step < kDay;
    std::vector<std::string> names{one_of<std::string>({"date", "DATE", "Time", "Datum"})};
    if (date_style_ == kInParts) names = {"Year", "month", "DAY"};
    if (has_clock && (date_style_ == kInParts || is_clock_apart_)) names.emplace_back("hour");
    std::vector<std::string> units(names.size() + (is_long ? 1 : 0), delimiter_ == " " ? "-" : "");
    if (is_long) names.insert(names.end(), {"Station", "rain"});
    for (size_t i = 0; !is_long && i < truth_.columns.size(); ++i)
      names.push_back(truth_.columns[i].name);
    units.resize(names.size(), in_tenths_ ? "0.1 mm" : "mm");
    return row(names) + "\n" + (in_tenths_ || below(3) == 0 ? row(units) + "\n" : "");
  }

  std::vector<std::string> time_cells(int64_t i) {
    const bool has_clock = truth_.time.step < kDay;
    const Seconds stamp = has_clock ? truth_.time.end_of(i) : truth_.time.start_of(i);
    const Date date = date_of(stamp - (has_clock && writes_24_ ? 1 : 0));
    constexpr std::array kDates{"{0}-{1:02}-{2:02}", "{2:02}/{1:02}/{0}", "{1}/{2}/{0}",
                                "{2}.{1}.{0}",       "{0}{1:02}{2:02}",   "{2}-{3}-{0}"};
    const std::string_view month =
        std::string_view("JanFebMarAprMayJunJulAugSepOctNovDec").substr(3 * (date.month - 1), 3);
    std::vector<std::string> cells{std::to_string(date.year), std::to_string(date.month),
                                   std::to_string(date.day)};
    if (date_style_ != kInParts)
      cells = {fmt::format(fmt::runtime(kDates.at(date_style_)), date.year, date.month, date.day,
                           month)};
    if (!has_clock) return cells;
    const Seconds clock = stamp - start_of(date);
    if (date_style_ == kInParts || is_clock_apart_) cells.emplace_back();
    cells.back() += fmt::format("{}{:02}:{:02}", cells.back().empty() ? "" : " ", clock / kHour,
                                clock / kMinute % 60);
    return cells;
  }

  std::string amount(float mm) {
    if (std::isnan(mm)) return gap_.empty() && delimiter_ == " " ? "NA" : gap_;
    if (mm == 0 && below(10) == 0) return "T";
    std::string text =
        in_tenths_ ? fmt::format("{:.0f}", mm * 10) : fmt::format("{:.{}f}", mm, 1 + below(2));
    std::ranges::replace(text, '.', decimal_);
    return text;
  }

  [[nodiscard]] std::string row(const std::vector<std::string>& cells) const {
    std::string line;
    for (const std::string& cell : cells) {
      const bool is_quoted = quotes_all_ || cell.find(delimiter_[0]) != std::string::npos;
      line += (&cell == cells.data() ? "" : delimiter_) + (is_quoted ? '"' + cell + '"' : cell);
    }
    return line;
  }

  std::string encoded(const std::string& text) {
    const std::string line_end = one_of<std::string>({"\n", "\r\n", "\r"});
    std::string lines;
    for (const char c : text) lines += c == '\n' ? line_end : std::string(1, c);
    const int encoding = below(5);
    if (encoding < 2) return (encoding == 1 ? "\xEF\xBB\xBF" : "") + lines;
    for (size_t at = 0; (at = lines.find("\u00F6", at)) != std::string::npos;)
      lines.replace(at, 2, "\xF6");
    if (encoding == 2) return lines;
    std::string wide = below(2) == 0 ? "" : encoding == 3 ? "\xFF\xFE" : "\xFE\xFF";
    for (const char c : lines) wide += encoding == 3 ? std::string{c, '\0'} : std::string{'\0', c};
    return wide;
  }

  static constexpr int kInParts = 6;
  std::mt19937 random_;
  SeriesTable truth_;
  std::string delimiter_ = one_of<std::string>({",", ", ", ";", "\t", " ", "|"});
  std::string gap_ = one_of<std::string>({"", "NA", "-999", "-9999", "NaN", "-"});
  char decimal_ = one_of({'.', ','});
  int date_style_ = below(kInParts + 1);
  bool is_clock_apart_ = below(2) == 0;
  bool writes_24_ = below(2) == 0;
  bool quotes_all_ = below(4) == 0;
  bool in_tenths_ = below(4) == 0;
};

TEST_F(Styles, ATableInAnyStyleReadsBackAsItWas) {
  for (unsigned seed = 0; seed < 800 && !HasFailure(); ++seed) {
    Writer writer(seed);
    const std::string text = writer.text();
    SCOPED_TRACE(fmt::format("seed {}:\n{}", seed, testing::PrintToString(text.substr(0, 500))));
    SeriesTable table;
    ASSERT_NO_THROW(table = gauges(text));
    ASSERT_EQ(table.time, writer.truth().time);
    ASSERT_THAT(table.names(), testing::UnorderedElementsAreArray(writer.truth().names()));
    for (const Series& gauge : writer.truth().columns)
      EXPECT_THAT(table.find(gauge.name)->values, holds(gauge.values));
  }
}

}  // namespace
}  // namespace ombros::test
