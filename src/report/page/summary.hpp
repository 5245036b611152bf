#pragma once

#include <string>
#include <vector>

#include "report/page/report.hpp"
#include "report/rating/verdict.hpp"

namespace ombros::report {

/// What `judge` gives, and the topics that the record is too short for.
[[nodiscard]] std::vector<TopicVerdict> topic_verdicts(const Report& report);

/// The verdict in plain words, a sentence for each rating that some topic has.
struct Sentence {
  Rating rating = Rating::none;
  std::string text;
};
[[nodiscard]] std::vector<Sentence> verdict_sentences(const Report& report);

/// The sentences, the warnings and the table of topics, with which the page opens.
[[nodiscard]] Html verdict_html(const Report& report);

}  // namespace ombros::report
