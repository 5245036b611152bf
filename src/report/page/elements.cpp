#include "report/page/elements.hpp"

#include <fmt/format.h>

#include <array>

namespace ombros::report {
namespace {

const char* css_of(Rating rating) {
  return std::array{"good", "fair", "poor", "none"}[static_cast<size_t>(rating)];
}

}  // namespace

Html heading(std::string_view text) { return fmt::format("<h3>{}</h3>\n", escaped(text)); }

Html paragraph(std::string_view text) { return fmt::format("<p>{}</p>\n", escaped(text)); }

Html notice(std::string_view text) {
  return fmt::format("<p class=\"notice\">{}</p>\n", escaped(text));
}

Html gallery(const Html& figures) {
  return figures.empty() ? "" : fmt::format("<div class=\"gallery\">{}</div>\n", figures);
}

void extend_gallery(Html& html, const Html& figures) {
  if (html.ends_with("</figure>\n</div>\n")) {
    html.insert(html.rfind("</div>"), figures);
  } else {
    html += gallery(figures);
  }
}

Html table(const std::vector<std::string>& header, const std::vector<std::vector<Html>>& rows,
           std::string_view css) {
  if (rows.empty()) return "";
  Html head;
  for (const std::string& title : header) {
    head += fmt::format(R"(<th scope="col">{}</th>)", escaped(title));
  }
  Html body;
  for (const std::vector<Html>& row : rows) {
    body += fmt::format(R"(<tr><th scope="row">{}</th>)", row.front());
    for (size_t i = 1; i < header.size(); ++i) {
      body += fmt::format("<td>{}</td>", i < row.size() ? row[i] : "");
    }
    body += "</tr>\n";
  }
  return fmt::format(R"(<div class="scroll"><table class="{}"><thead><tr>{}</tr></thead>)"
                     "<tbody>{}</tbody></table></div>\n",
                     css, head, body);
}

Html badge(Rating rating) {
  return fmt::format(R"(<span class="badge {}">{}</span>)", css_of(rating), name_of(rating));
}

Html symbol(Rating rating) {
  return fmt::format(R"(<span class="badge {0}" role="img" aria-label="{1}" title="{1}"></span>)",
                     css_of(rating), name_of(rating));
}

Html with_band(double value, double low, double high) {
  return fmt::format("{}<small>{} to {}</small>", number_text(value), number_text(low),
                     number_text(high));
}

}  // namespace ombros::report
