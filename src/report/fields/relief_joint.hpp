#pragma once

#include <span>
#include <vector>

#include "report/fields/field_record.hpp"
#include "report/page/report.hpp"

namespace ombros::report {

/// The joint distributions of a wet cell's depth with its elevation and with the way that its
/// slope faces (Oriani et al. 2017, figures 8 and 9).
class ReliefJoint {
 public:
  /// `domain` marks the cells that have values. Without elevations it counts and shows nothing.
  ReliefJoint(const FieldRecord& record, const std::vector<bool>& domain);

  void add(std::span<const float> depths_mm);

  /// Both sets of shares, and their overlap: the sum over all classes of the smaller share.
  static void show(const ReliefJoint& observed, const ReliefJoint& simulated, Report& report);

 private:
  struct Table {
    std::string name;
    std::vector<std::string> labels;  ///< of the classes of relief
    std::vector<int8_t> classes;      ///< of each cell; -1 for none
    std::vector<double> counts;       ///< (class of relief, class of depth)
  };

  float wet_above_mm_;
  std::vector<Table> tables_;
};

}  // namespace ombros::report
