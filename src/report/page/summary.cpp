#include "report/page/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>

#include "core/text.hpp"
#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"

namespace ombros::report {
namespace {

std::string capitalised(std::string text) {
  if (!text.empty()) text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  return text;
}

Shares all_shares(const Report& report) {
  Shares shares;
  for (const Comparison& comparison : report.comparisons) shares.add(comparison.values);
  return shares;
}

std::string miss_text(const TopicVerdict& verdict, bool names_site) {
  if (verdict.worst == nullptr || !verdict.remark.empty()) return verdict.remark;
  const Comparison& worst = *verdict.worst;
  const Statistic& statistic = worst.statistic;
  const Rated& value = worst.values[verdict.worst_index];
  std::string place = statistic.along.text(verdict.worst_index);
  if (!statistic.curve.empty()) place += ", " + statistic.curve;
  if (names_site && !worst.site.empty()) place += ", " + worst.site;
  return fmt::format("Largest miss, too {}: {}, {}: {}.",
                     value.median > value.observed ? "high" : "low", statistic.title, place,
                     values_text(worst, verdict.worst_index));
}

Html shares_html(const Shares& shares) {
  if (shares.total() == 0) return "";
  return fmt::format(R"(<span class="shares" aria-hidden="true"><i style="flex:{0}"></i>)"
                     R"(<i style="flex:{1}"></i><i style="flex:{2}"></i></span>)"
                     "<small>{0} good, {1} fair, {2} poor</small>",
                     shares.good, shares.fair, shares.poor);
}

Html topics_table(const Report& report) {
  bool has_many_sites = false;
  for (const Comparison& comparison : report.comparisons) {
    has_many_sites |= comparison.site != report.comparisons.front().site;
  }
  std::vector<std::vector<Html>> rows;
  for (const TopicVerdict& verdict : topic_verdicts(report)) {
    rows.push_back({escaped(capitalised(verdict.topic)), badge(verdict.rating),
                    shares_html(verdict.shares), escaped(miss_text(verdict, has_many_sites))});
  }
  for (const Finding& finding : report.findings) {
    rows.push_back(
        {escaped(capitalised(finding.topic)), badge(finding.rating), "", escaped(finding.text)});
  }
  return table({"Topic", "Rating", "Values", "Remark"}, rows, "topics");
}

Html list_html(std::string_view title, const std::vector<std::string>& texts) {
  if (texts.empty()) return "";
  Html items;
  for (const std::string& text : texts) items += fmt::format("<li>{}</li>", escaped(text));
  return fmt::format(R"(<div class="notice"><b>{}</b><ul>{}</ul></div>)", title, items);
}

}  // namespace

std::vector<TopicVerdict> topic_verdicts(const Report& report) {
  std::vector<TopicVerdict> verdicts = judge(report.comparisons);
  if (verdicts.empty()) return verdicts;
  for (const auto& [topic, reason] : report.unjudged) {
    auto found = std::ranges::find(verdicts, topic, &TopicVerdict::topic);
    if (found == verdicts.end()) found = verdicts.insert(found, {topic});
    if (found->rating == Rating::fair || found->rating == Rating::poor) continue;
    found->rating = Rating::none;
    found->remark = reason;
  }
  return verdicts;
}

std::vector<Sentence> verdict_sentences(const Report& report) {
  std::array<std::string, 4> topics;
  const auto add = [&](Rating rating, const std::string& topic) {
    std::string& list = topics[static_cast<size_t>(rating)];
    list += (list.empty() ? "" : "; ") + topic;
  };
  for (const TopicVerdict& verdict : topic_verdicts(report)) {
    add(verdict.rating, verdict.topic);
  }
  const bool has_bands = all_shares(report).total() > 0;
  std::vector<Sentence> sentences;
  sentences.reserve(report.preface.size());
  for (const std::string& text : report.preface) sentences.push_back({Rating::none, text});
  const std::array openings{"Reproduced", "Only roughly reproduced", "Not reproduced",
                            "The record is too short to judge"};
  for (size_t i = 0; i < openings.size(); ++i) {
    if (topics[i].empty()) continue;
    sentences.push_back({static_cast<Rating>(i), fmt::format("{}: {}.", openings[i], topics[i])});
  }
  const auto is_rated = [](const Finding& finding) { return finding.rating != Rating::none; };
  if (!has_bands && std::ranges::none_of(report.findings, is_rated)) {
    sentences.push_back({Rating::none, "No statistic could be rated against observations."});
  }
  for (const Finding& finding : report.findings) {
    if (finding.rating == Rating::good && has_bands) continue;
    sentences.push_back({finding.rating, finding.text});
  }
  return sentences;
}

Html verdict_html(const Report& report) {
  Html html;
  for (const Sentence& sentence : verdict_sentences(report)) {
    html += fmt::format(R"(<p class="verdict">{}<span>{}</span></p>)", symbol(sentence.rating),
                        escaped(sentence.text));
  }
  if (const Shares shares = all_shares(report); shares.total() > 0) {
    const auto share = [&](int64_t count) {
      return percent_text(static_cast<double>(count) / static_cast<double>(shares.total()));
    };
    html += paragraph(fmt::format(
        "Of {}, {} are good, {} fair and {} poor. Even a perfect generator leaves about one in ten "
        "outside its band.",
        count_text(shares.total(), "rated value"), share(shares.good), share(shares.fair),
        share(shares.poor)));
  }
  html += report.warnings.empty() ? paragraph("The run gave no warning.")
                                  : list_html("Warnings from the run", report.warnings);
  return html + list_html("Bear in mind", report.cautions) + topics_table(report);
}

}  // namespace ombros::report
