#include <cmath>
#include <nlohmann/json.hpp>

#include "report/page/page.hpp"
#include "report/page/summary.hpp"

namespace ombros::report {
namespace {

using Json = nlohmann::ordered_json;

/// Writes lists with one object a line, which keeps large files small and easy to search.
class Writer {
 public:
  void open(const std::string& key) {
    text_ += text_.empty() ? "{\n" : ",\n";
    text_ += Json(key).dump() + ": ";
    is_first_ = true;
  }
  void value(const std::string& key, const Json& json) {
    open(key);
    append(json);
  }
  void item(const Json& json) {
    text_ += std::exchange(is_first_, false) ? "[\n" : ",\n";
    append(json);
  }
  void close_list() { text_ += is_first_ ? "[]" : "\n]"; }
  [[nodiscard]] std::string finish() { return std::move(text_ += "\n}\n"); }

 private:
  /// NaN becomes null, and bytes that are not UTF-8 become the replacement character.
  void append(const Json& json) {
    text_ += json.dump(-1, ' ', false, Json::error_handler_t::replace);
  }

  std::string text_;
  bool is_first_ = true;
};

Json value_json(const Comparison& comparison, size_t i) {
  const Statistic& statistic = comparison.statistic;
  const Rated& value = comparison.values[i];
  const bool is_monthly = statistic.along.kind == Abscissa::Kind::months;
  return {{"name", is_monthly ? statistic.name : statistic.name + "@" + statistic.along.key(i)},
          {"site", comparison.site.empty() ? Json() : Json(comparison.site)},
          {"month", is_monthly ? Json(i + 1) : Json()},
          {"observed", value.observed},
          {"low", value.low},
          {"median", value.median},
          {"high", value.high},
          {"rating", value.rating == Rating::none ? Json() : Json(name_of(value.rating))},
          {"unit", statistic.unit},
          {"topic", statistic.topic->name},
          {"withheld", comparison.is_withheld}};
}

void write_values(const Report& report, bool wants_rated, Writer& writer) {
  writer.open(wants_rated ? "statistics" : "unrated");
  for (const Comparison& comparison : report.comparisons) {
    for (size_t i = 0; i < comparison.values.size(); ++i) {
      const Rated& value = comparison.values[i];
      const bool exists = !std::isnan(value.observed) || !std::isnan(value.median);
      if (exists && (value.rating != Rating::none) == wants_rated) {
        writer.item(value_json(comparison, i));
      }
    }
  }
  writer.close_list();
}

void write_topics(const Report& report, Writer& writer) {
  writer.open("topics");
  for (const TopicVerdict& verdict : topic_verdicts(report)) {
    Json topic{{"topic", verdict.topic},
               {"rating", name_of(verdict.rating)},
               {"good", verdict.shares.good},
               {"fair", verdict.shares.fair},
               {"poor", verdict.shares.poor}};
    if (!verdict.remark.empty()) topic["text"] = verdict.remark;
    writer.item(topic);
  }
  for (const Finding& finding : report.findings) {
    writer.item(
        {{"topic", finding.topic}, {"rating", name_of(finding.rating)}, {"text", finding.text}});
  }
  writer.close_list();
}

void write_records(const Records& records, Writer& writer) {
  writer.open(records.key);
  for (const std::vector<Records::Cell>& row : records.rows) {
    Json object;
    for (size_t i = 0; i < row.size(); ++i) {
      std::visit([&](const auto& cell) { object[records.fields[i]] = cell; }, row[i]);
    }
    writer.item(object);
  }
  writer.close_list();
}

}  // namespace

std::string json_of(const Report& report) {
  Writer writer;
  writer.value("ombros_report", 1);  // the version of this layout
  writer.value("method", report.method);
  writer.open("verdict");
  for (const Sentence& sentence : verdict_sentences(report)) writer.item(sentence.text);
  writer.close_list();
  writer.value("warnings", report.warnings);
  writer.value("cautions", report.cautions);
  write_topics(report, writer);
  write_values(report, true, writer);
  write_values(report, false, writer);
  for (const Records& records : report.records) write_records(records, writer);
  return writer.finish();
}

}  // namespace ombros::report
