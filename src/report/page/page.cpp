#include "report/page/page.hpp"

#include <fmt/format.h>

#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"
#include "report/page/style.hpp"
#include "report/page/summary.hpp"

namespace ombros::report {
namespace {

/// Unfolds the gauge that a link leads to. The page reads as well without it.
constexpr std::string_view kScript =
    "function unfold(){const e=document.getElementById(location.hash.slice(1));"
    "if(e&&e.tagName=='DETAILS')e.open=true}addEventListener('hashchange',unfold);unfold()";
/// Its SHA-256 in base 64, which makes it the only script that a browser will run here.
constexpr std::string_view kScriptHash = "Hq00LiVsLbX88sNOi4G0nSN9ogfWnYC8rx6ubpmYjeo=";

Html facts_html(const std::vector<Fact>& facts) {
  Html html;
  for (const Fact& fact : facts) {
    html += fmt::format("<dt>{}</dt><dd>{}</dd>", escaped(fact.name), escaped(fact.text));
  }
  return html;
}

Html about_html(const Report& report) {
  Html html =
      paragraph(
          "Each statistic is computed from the observations, and in the same way from each "
          "simulated record. A value is good if the observed one lies within the members' 5–95 % "
          "band. It is fair if it lies outside, but within three standard deviations of their mean "
          "or within 5 % of it, and otherwise poor (after Bennett et al. 2018). Values that the "
          "members were given are never rated.") +
      paragraph(
          "A chart or topic is no better than its worst scale: one statistic at one duration, say. "
          "A scale is fair where more than a fifth of its values are poor, and poor if one of them "
          "is also too far off for chance. A topic is good only if more than half of all its "
          "values are good and at most one in twenty is poor. A long record makes narrow bands, so "
          "see how large a miss is before you reject an ensemble.");
  for (const Fact& fact : report.provenance) {
    if (fact.text.empty()) continue;
    html += fmt::format("{}<pre>{}</pre>", heading(fact.name), escaped(fact.text));
  }
  return html;
}

}  // namespace

Html page_of(const Report& report) {
  Html links;
  Html body;
  int count = 0;
  const auto add = [&](std::string_view title, const Html& content) {
    links += fmt::format(R"(<a href="#part-{}">{}</a>)", ++count, escaped(title));
    body += fmt::format("<section id=\"part-{}\"><h2>{}</h2>\n{}</section>\n", count,
                        escaped(title), content);
  };
  add("Verdict", verdict_html(report));
  for (const Section& section : report.sections) add(section.title, section.body);
  add("About", about_html(report));
  return fmt::format(
      R"({opening}
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; )"
      R"(style-src 'unsafe-inline'; script-src 'sha256-{hash}'">
<title>{title}: rainfall ensemble report</title><link rel="icon" href="data:,">
<style>{page_style}{chart_style}</style></head>
<body><header><p class="kicker">Rainfall ensemble report</p><h1>{title}</h1><dl>{facts}</dl></header>
<nav><div><div class="links">{links}</div>{key}</div></nav>
<main>{body}</main>
<script>{script}</script></body></html>
)",
      fmt::arg("opening", kPageOpening), fmt::arg("hash", kScriptHash),
      fmt::arg("title", escaped(report.title)), fmt::arg("page_style", kPageStyle),
      fmt::arg("chart_style", chart_style()), fmt::arg("facts", facts_html(report.facts)),
      fmt::arg("links", links), fmt::arg("key", chart_key()), fmt::arg("body", body),
      fmt::arg("script", kScript));
}

}  // namespace ombros::report
