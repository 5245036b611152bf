#include "readers/tables/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/numbers.hpp"

namespace ombros {

std::optional<size_t> Sheet::find(std::string_view name) const {
  auto found = std::ranges::find(names, name);
  if (const std::string plain = plain_name(name); found == names.end() && !plain.empty()) {
    found = std::ranges::find(names, plain, plain_name);
  }
  return found == names.end() ? std::nullopt : std::optional<size_t>(found - names.begin());
}

std::optional<size_t> Sheet::find(Role role) const {
  const auto found = std::ranges::find(roles, role);
  return found == roles.end() ? std::nullopt : std::optional<size_t>(found - roles.begin());
}

std::string Sheet::fact(std::string_view labels) const {
  const auto is_label = [&](std::string_view cell) { return is_among(plain_name(cell), labels); };
  for (size_t i = 0; i < preamble.size(); ++i) {
    RowCursor row(preamble[i], delimiter, 1);
    if (!row.next() || row.is_empty()) continue;
    const Cells& cells = row.cells();
    const std::string_view line = delimiter == ' ' ? row.text() : cells[0];
    if (const size_t colon = line.find(':');
        colon < line.size() - 1 && is_label(line.substr(0, colon)))
      return cell_text(line.substr(colon + 1));
    const auto place = static_cast<size_t>(std::ranges::find_if(cells, is_label) - cells.begin());
    if (place == 0 && cells.size() > 1) return cell_text(cells[1]);
    RowCursor under(i + 1 < preamble.size() ? std::string_view(preamble[i + 1]) : "", delimiter, 1);
    if (place < cells.size() && delimiter != ' ' && under.next() &&
        under.cells().size() == cells.size())
      return cell_text(under.cells()[place]);
  }
  return "";
}

bool Sheet::mostly(size_t column, bool (*test)(std::string_view), bool if_empty) const {
  constexpr size_t kEnough = 20;
  size_t passed = 0;
  size_t failed = 0;
  for (size_t row = 0; row < sample.size() && passed < kEnough; ++row) {
    const std::string_view cell = sample[row][column];
    if (test(cell)) {
      ++passed;
    } else if (!is_missing_word(cell)) {
      ++failed;
    }
  }
  return passed + failed == 0 ? if_empty : passed >= failed;
}

bool BodyRows::next() {
  follows_empty_row_ = false;
  while (cursor_.next()) {
    if (cursor_.is_empty() || cursor_.is_comment()) {
      follows_empty_row_ = true;
    } else if (!cursor_.text().ends_with(sheet_->header) || sheet_->header.empty() ||
               cursor_.text().size() > sheet_->header.size() + 3) {  // 3 for a byte-order mark
      written_ = cursor_.cells().size();
      if (written_ < sheet_->width()) cursor_.cells().resize(sheet_->width());
      return true;
    }
  }
  return false;
}

void BodyRows::check_odd_width(Source& source) {
  const size_t width = sheet_->width();
  const Cells& all = cells();
  const auto counts = [&] {
    return fmt::format("has {} where the table has {}",
                       count_text(static_cast<int64_t>(written_), "cell"), width);
  };
  if (written_ > width) {
    if (std::all_of(all.begin() + static_cast<ptrdiff_t>(width), all.end(),
                    [](auto cell) { return cell.empty(); }))
      return;
    sheet_->file.fail(
        line(),
        counts() + (sheet_->delimiter == ','
                        ? "; put quotes round cells with commas, or save the file with semicolons"
                        : "; remove the surplus or name its column"));
  }
  if (!cursor_.has_line_end()) {
    sheet_->file.fail(
        line(), counts() + " and no line end, so the file is cut short; fetch or save it again");
  }
  if (sheet_->delimiter == ' ' && written_ > 1 && width > 2) {
    sheet_->file.fail(line(),
                      counts() + ", and blanks do not show which is absent; write NA in each gap");
  }
  if (!has_warned_ && width > 2) {
    source.warn(fmt::format("{}:{}", sheet_->file.label, line()),
                counts() + "; in such rows the last columns are read as gaps");
  }
  has_warned_ = true;
}

}  // namespace ombros
