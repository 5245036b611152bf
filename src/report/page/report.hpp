#pragma once

#include <string>
#include <variant>
#include <vector>

#include "report/charts/markup.hpp"
#include "report/rating/comparison.hpp"

namespace ombros::report {

/// Numbers of another shape than a comparison's, for the JSON file: a list of objects.
struct Records {
  using Cell = std::variant<std::string, int64_t, double>;

  std::string key;
  std::vector<std::string> fields;
  std::vector<std::vector<Cell>> rows;
};

/// A part of the verdict that does not come from a band, such as convergence.
struct Finding {
  std::string topic;
  Rating rating = Rating::none;
  std::string text;
};

struct Fact {
  std::string name;
  std::string text;
};

struct Section {
  std::string title;
  Html body;
};

/// All that a report says. Everything but the sections' bodies is plain text.
struct Report {
  std::string title;
  std::string method;
  std::vector<Fact> facts;
  Comparisons comparisons;
  std::vector<Finding> findings;
  std::vector<std::string> cautions;  ///< how far the ratings can be relied on
  std::vector<std::string> warnings;  ///< from the runs
  std::vector<Section> sections;
  std::vector<Records> records;
  std::vector<Fact> provenance;      ///< texts of several lines
  std::vector<std::string> preface;  ///< what must be known before the verdict is read
  /// Topics that the record is too short to pass, and why. A miss that shows even so still counts.
  std::vector<Fact> unjudged;
  std::vector<std::string> left_out;  ///< what was asked for and cannot be given

  /// Adds to the section of this title, or starts it. An empty body adds nothing.
  void show(std::string_view section, const Html& body);
  /// Draws comparisons of one site, each in the section of its theme, and keeps them.
  void show(const Comparisons& more);
  /// The same, with all the themes in one section.
  void show_under(std::string_view section, const Comparisons& more);
  /// Keeps comparisons for the verdict and the JSON file.
  void keep(const Comparisons& more);
};

}  // namespace ombros::report
